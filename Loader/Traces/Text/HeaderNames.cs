namespace Spear2Emu.Loader.Traces.Text;

/// <summary>What people call the columns of a trace.</summary>
internal static class HeaderNames
{
    public static Column ColumnOf(string heading)
    {
        string name = string.Concat(heading.Where(char.IsAsciiLetter)).ToLowerInvariant();
        int radix = name.Contains("hex") ? 16 : name.Contains("dec") ? 10 : name.Contains("bin") ? 2 : 0;
        foreach (string word in (string[])["hexadecimal", "hex", "decimal", "dec", "binary", "bin"])
        {
            name = name.Replace(word, "");
        }

        return name switch
        {
            "pc" or "ip" or "programcounter" or "instructionpointer" or "pcaddress" => new(ColumnRole.Pc, radix),
            "ea" or "va" or "pa" => new(ColumnRole.Address, radix),
            _ when name.Contains("addr") || name.Contains("adress") => new(ColumnRole.Address, radix),
            "size" or "bytes" or "sizebytes" or "sizeinbytes" or "sizeb" or "accesssize" or "length" or "len" =>
                new(ColumnRole.Size, radix),
            "kind" or "type" or "op" or "operation" or "access" or "accesstype" or "rw" or "readwrite" or "cmd"
                or "command" or "label" or "iswrite" or "write" => new(ColumnRole.Kind),
            _ => new(ColumnRole.Skip),
        };
    }
}
