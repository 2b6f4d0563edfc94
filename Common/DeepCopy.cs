using System.Collections;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace Spear2Emu.Common;

/// <summary>Never changes while a machine runs, or belongs to the host, so a snapshot shares it.</summary>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Interface)]
internal sealed class SharedAttribute : Attribute;

/// <summary>A field that a snapshot leaves null, because it can be made again.</summary>
[AttributeUsage(AttributeTargets.Field)]
internal sealed class NotCopiedAttribute : Attribute;

/// <summary>
/// Copies an object with all that it refers to. Snapshots rest on this, so that no mechanism, a user's included, has
/// to write or can forget any code for them. Delegates are shared, so state must not hide in a closure.
/// An instance remembers the layout of the types that it has met, and serves one thread at a time.
/// </summary>
internal sealed class DeepCopy
{
    private const BindingFlags OwnFields = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic
        | BindingFlags.DeclaredOnly;

    private readonly Dictionary<Type, bool> _isShared = [];
    private readonly Dictionary<Type, (FieldInfo Field, bool IsDropped)[]> _references = [];
    private readonly Dictionary<object, object> _copies = new(ReferenceEqualityComparer.Instance);

    /// <param name="madeAlready">Parts that the caller has copied in a cheaper way.</param>
    public T Of<T>(T original, params ReadOnlySpan<(object Original, object Copy)> madeAlready)
        where T : class
    {
        foreach ((object part, object copy) in madeAlready)
        {
            _copies[part] = copy;
        }

        var result = (T)Copy(original)!;
        _copies.Clear();
        return result;
    }

    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = nameof(MemberwiseClone))]
    private static extern object ShallowCopy(object original);

    private object? Copy(object? original)
    {
        if (original is null || IsShared(original.GetType()))
        {
            return original;
        }

        if (_copies.TryGetValue(original, out object? known))
        {
            return known;
        }

        object copy = _copies[original] = ShallowCopy(original);
        if (copy is not Array array)
        {
            foreach ((FieldInfo field, bool isDropped) in ReferencesOf(copy.GetType()))
            {
                field.SetValue(copy, isDropped ? null : Copy(field.GetValue(copy)));
            }
        }
        else if (NeedsCopying(array.GetType().GetElementType()!))
        {
            CopyElements(array, new int[array.Rank], dimension: 0);
        }

        return copy;
    }

    private void CopyElements(Array array, int[] index, int dimension)
    {
        for (index[dimension] = 0; index[dimension] < array.GetLength(dimension); index[dimension]++)
        {
            if (dimension + 1 < array.Rank)
            {
                CopyElements(array, index, dimension + 1);
            }
            else
            {
                array.SetValue(Copy(array.GetValue(index)), index);
            }
        }
    }

    private bool IsShared(Type type)
    {
        if (!_isShared.TryGetValue(type, out bool isShared))
        {
            _isShared[type] = isShared = type == typeof(string) || type.IsPrimitive || type.IsPointer
                || type.IsDefined(typeof(SharedAttribute))
                || Array.Exists([typeof(Delegate), typeof(MemberInfo), typeof(IEqualityComparer), typeof(IComparer)],
                    type.IsAssignableTo);
        }

        return isShared;
    }

    private bool NeedsCopying(Type type) => !IsShared(type) && (!type.IsValueType || ReferencesOf(type).Length > 0);

    private (FieldInfo Field, bool IsDropped)[] ReferencesOf(Type type)
    {
        if (!_references.TryGetValue(type, out (FieldInfo, bool)[]? fields))
        {
            _references[type] = fields =
            [
                .. type.BaseType is { } parent ? ReferencesOf(parent) : [],
                .. type.GetFields(OwnFields)
                    .Where(field => NeedsCopying(field.FieldType))
                    .Select(field => (field, field.IsDefined(typeof(NotCopiedAttribute)))),
            ];
        }

        return fields;
    }
}
