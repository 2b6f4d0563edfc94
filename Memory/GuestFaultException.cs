namespace Spear2Emu.Memory;

/// <summary>The program did something that ends the run. The message is the cause, without place or cycle.</summary>
internal sealed class GuestFaultException(string cause) : Exception(cause);
