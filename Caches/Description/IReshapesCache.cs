using Spear2Emu.Caches.Core;

namespace Spear2Emu.Caches.Description;

/// <summary>Settings of an organisation that arranges its cache's lines otherwise than <c>ways</c> says.</summary>
internal interface IReshapesCache
{
    /// <param name="unmetNeed">Completes "NAME needs ...", if the settings do not suit the cache.</param>
    CacheGeometry Reshape(CacheGeometry plain, out string? unmetNeed);
}
