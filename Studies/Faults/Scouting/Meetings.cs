using Spear2Emu.Caches.Faults;

namespace Spear2Emu.Studies.Faults.Scouting;

/// <summary>
/// Takes the events of the fault-free run that concern one bit array, to learn when flips in it are first met. Until
/// then a flip changes nothing, so its trial can start there; and one that is never met needs no trial. An event
/// concerns the flips of earlier cycles, since a flip lands after everything that its own cycle causes.
/// </summary>
internal abstract class Meetings(FaultTargetShape shape)
{
    public FaultTargetShape Shape => shape;

    /// <summary>An access has met the flips in a row that it touches. The others stay dormant.</summary>
    public abstract void Meet(int row, ulong cycle, in Touch touch);

    /// <summary>What a row held is gone, and every flip in it is met now or never.</summary>
    public abstract void Close(int row, ulong cycle, bool isMet);
}

/// <summary>What a flip, or a burst, damages within its row.</summary>
/// <param name="TagError">For a tag: the bits that are inverted.</param>
/// <param name="FirstByte">For data: where the damaged words lie in their line.</param>
internal readonly record struct Footprint(ulong TagError, int FirstByte, int EndByte)
{
    /// <returns>
    /// Null if the flip cannot be put off: a valid bit acts at once, and a burst over several rows has several fates.
    /// </returns>
    public static Footprint? Of(FaultTargetShape shape, int row, int firstBit, int burst)
    {
        int wordBytes = shape.DataBitsPerWord / 8;
        ulong tagError = 0;
        int firstWord = int.MaxValue;
        int lastWord = 0;
        foreach ((int rowOfBit, int bit) in shape.Burst(row, firstBit, burst))
        {
            if (rowOfBit != row || (shape.Reach == FaultReach.State && bit == 0))
            {
                return null;
            }

            int word = (int)(shape.WordOf(row, bit).Word % shape.WordsPerRow);
            tagError |= 1UL << bit;
            firstWord = Math.Min(firstWord, word);
            lastWord = Math.Max(lastWord, word);
        }

        return new Footprint(tagError, firstWord * wordBytes, (lastWord + 1) * wordBytes);
    }
}

/// <summary>The flips of a row that one access meets.</summary>
/// <param name="TagError">Those that would turn the row's tag into the access's; 0 for none.</param>
/// <param name="FirstByte">Those in the words that overlap these bytes.</param>
internal readonly record struct Touch(ulong TagError = 0, int FirstByte = 0, int EndByte = 0, bool MeetsAll = false)
{
    public bool Meets(in Footprint flip) =>
        MeetsAll || TagError == flip.TagError || (FirstByte < flip.EndByte && EndByte > flip.FirstByte);
}
