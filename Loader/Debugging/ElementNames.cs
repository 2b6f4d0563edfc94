namespace Spear2Emu.Loader.Debugging;

/// <summary>Names an address as the source would: <c>B[2][0]</c>, <c>node.next</c>.</summary>
internal sealed class ElementNames(DebugInfo info)
{
    private readonly List<SourceVariable> _statics =
        [.. info.Variables.Where(variable => variable.Storage == Storage.Static).OrderBy(variable => variable.Place)];

    /// <summary>The global or static variable that holds an address.</summary>
    public SourceVariable? VariableAt(uint address) =>
        SortedSearch.LastAtOrBefore(_statics, address, variable => (uint)variable.Place) is { } found
        && address - found.Place < info.Types[found.Type].SizeBytes
            ? found
            : null;

    /// <param name="sizeBytes">The name ends at a part of this size that starts at the address.</param>
    /// <returns>Null unless a variable of a known type holds the address.</returns>
    public string? Of(uint address, uint sizeBytes = 0) => VariableAt(address) is { } variable
        ? variable.Name + PathTo(variable.Type, address - variable.Place, sizeBytes)
        : null;

    /// <summary>The dimensions that pad the rows of the matrix at an address, such as <c>B[64][72]</c>.</summary>
    /// <returns>Null unless it is an array of two dimensions, with rows of that size.</returns>
    public string? WithLongerRows(uint address, uint rowBytes, uint paddingBytes) =>
        VariableAt(address) is { } variable
        && info.Types[variable.Type] is { Kind: TypeKind.Array } matrix
        && info.Types[matrix.Target] is { Kind: TypeKind.Array } row && row.SizeBytes == rowBytes
        && info.Types[row.Target] is { Kind: not TypeKind.Array, SizeBytes: > 0 and uint elementBytes }
        && paddingBytes % elementBytes == 0
            ? $"{variable.Name}[{matrix.SizeBytes / rowBytes}][{(rowBytes + paddingBytes) / elementBytes}]"
            : null;

    private string PathTo(int typeIndex, long offset, uint sizeBytes)
    {
        SourceType type = info.Types[typeIndex];
        if (offset == 0 && type.SizeBytes == sizeBytes)
        {
            return "";
        }

        if (type.Kind == TypeKind.Array && info.Types[type.Target].SizeBytes is > 0 and uint elementBytes)
        {
            return $"[{offset / elementBytes}]{PathTo(type.Target, offset % elementBytes, sizeBytes)}";
        }

        // Nothing tells which member of a union is meant, so the path ends there.
        if (type.Kind == TypeKind.Structure && type.Members?.FirstOrDefault(each => Holds(each, offset)) is { } member)
        {
            string inner = member.Bits > 0 ? "" : PathTo(member.Type, offset - (member.Value / 8), sizeBytes);
            return member.Name.Length == 0 ? inner : $".{member.Name}{inner}";
        }

        return offset == 0 ? "" : $"+{offset}";
    }

    private bool Holds(Member member, long offset)
    {
        long bits = member.Bits > 0 ? member.Bits : 8L * info.Types[member.Type].SizeBytes;
        return offset >= member.Value / 8 && 8 * offset < member.Value + bits;
    }
}
