using System.Collections;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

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

    private readonly Dictionary<Type, Layout> _layouts = [];
    private readonly Dictionary<object, object?> _copies = new(ReferenceEqualityComparer.Instance);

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

    private static bool IsShared(Type type) =>
        type == typeof(string) || type.IsPrimitive || type.IsPointer || type.IsDefined(typeof(SharedAttribute))
        || Array.Exists(
            [typeof(Delegate), typeof(MemberInfo), typeof(IEqualityComparer), typeof(IComparer)], type.IsAssignableTo);

    private object? Copy(object? original)
    {
        if (original is null)
        {
            return null;
        }

        Layout layout = LayoutOf(original.GetType());
        if (layout.IsShared)
        {
            return original;
        }

        ref object? known = ref CollectionsMarshal.GetValueRefOrAddDefault(_copies, original, out bool isKnown);
        if (isKnown)
        {
            return known;
        }

        object copy = known = ShallowCopy(original);
        foreach ((FieldInfo field, bool isDropped) in layout.References)
        {
            object? held = field.GetValue(copy);
            object? own = isDropped ? null : Copy(held);
            if (own != held)
            {
                field.SetValue(copy, own);
            }
        }

        if (layout.HasElementsToCopy)
        {
            CopyElements((Array)copy);
        }

        return copy;
    }

    private void CopyElements(Array array)
    {
        if (array is not object?[] references)
        {
            CopyElements(array, new int[array.Rank], dimension: 0);
            return;
        }

        for (int i = 0; i < references.Length; i++)
        {
            references[i] = Copy(references[i]);
        }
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

    private Layout LayoutOf(Type type)
    {
        if (!_layouts.TryGetValue(type, out Layout? layout))
        {
            layout = IsShared(type)
                ? new Layout(IsShared: true, [], HasElementsToCopy: false)
                : new Layout(IsShared: false, ReferencesOf(type), type.IsArray && NeedsCopying(type.GetElementType()!));
            _layouts[type] = layout;
        }

        return layout;
    }

    private bool NeedsCopying(Type type) => type.IsValueType ? LayoutOf(type).References.Length > 0 : !IsShared(type);

    private (FieldInfo Field, bool IsDropped)[] ReferencesOf(Type type) =>
    [
        .. type.BaseType is { } parent ? ReferencesOf(parent) : [],
        .. type.GetFields(OwnFields)
            .Where(field => NeedsCopying(field.FieldType))
            .Select(field => (field, field.IsDefined(typeof(NotCopiedAttribute)))),
    ];

    /// <summary>What a shallow copy of an object of some type still shares with its original, but must not.</summary>
    private sealed record Layout(bool IsShared, (FieldInfo Field, bool IsDropped)[] References, bool HasElementsToCopy);
}
