using System.Buffers;
using System.Collections;
using System.Globalization;
using System.Text.Json;

namespace Spear2Emu.Common.Metrics;

internal static class TableJson
{
    /// <summary>Indented UTF-8, ending in a newline.</summary>
    public static byte[] Serialize(Table table)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(buffer, new JsonWriterOptions { Indented = true, NewLine = "\n" }))
        {
            Write(writer, table);
        }

        buffer.Write("\n"u8);
        return buffer.WrittenSpan.ToArray();
    }

    /// <param name="marksRatios">Whether a double is written with a point even if it is whole.</param>
    public static void Write(Utf8JsonWriter writer, object value, bool marksRatios = false)
    {
        switch (value)
        {
            case Table table:
                writer.WriteStartObject();
                foreach ((string name, object member) in table)
                {
                    writer.WritePropertyName(name);
                    Write(writer, member, marksRatios);
                }

                writer.WriteEndObject();
                break;
            case string text:
                writer.WriteStringValue(text);
                break;
            case IEnumerable items:
                writer.WriteStartArray();
                foreach (object item in items)
                {
                    Write(writer, item, marksRatios);
                }

                writer.WriteEndArray();
                break;
            case bool flag:
                writer.WriteBooleanValue(flag);
                break;
            case double number when !double.IsFinite(number):
                writer.WriteNullValue();
                break;
            case double number when marksRatios && double.IsInteger(number):
                writer.WriteRawValue(number.ToString("F1", CultureInfo.InvariantCulture));
                break;
            case double number:
                writer.WriteNumberValue(number);
                break;
            default:
                writer.WriteNumberValue(Convert.ToDecimal(value, CultureInfo.InvariantCulture));
                break;
        }
    }
}
