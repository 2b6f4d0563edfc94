/* There are no devices to control, so the call fails with ENOSYS. */
int ioctl(int, unsigned long, ...);
