/*
 * A USB port for a private pcscd, which plugs readers in only when udev says so. Preloaded, this stands in
 * for libudev and takes its events from standard input: "+" plugs in and "-" unplugs. As the driver of that
 * device, it opens vsmartcard's reader on PORT and leaves every other call to vsmartcard.
 */
#include <string.h>
#include <unistd.h>

static char event;

#ifdef PORT
long IFDHCreateChannel(unsigned long lun, unsigned long channel);
long IFDHCreateChannelByName(unsigned long lun, char *name) { return IFDHCreateChannel(lun, PORT); }
#else
void *udev_enumerate_get_list_entry(void *list) { return NULL; }
int udev_monitor_get_fd(void *monitor) { return STDIN_FILENO; }
void *udev_monitor_receive_device(void *monitor) { return read(STDIN_FILENO, &event, 1) == 1 ? &event : NULL; }
const char *udev_device_get_action(void *device) { return event == '+' ? "add" : "remove"; }
void *udev_device_get_parent_with_subsystem_devtype(void *device, char *system, char *type) { return device; }
const char *udev_device_get_devnode(void *device) { return "/dev/null"; }
const char *udev_device_get_sysname(void *device) { return "1-1:1.0"; }
const char *udev_device_get_sysattr_value(void *device, char *name) { return strncmp(name, "id", 2) ? NULL : "0001"; }
void *udev_device_unref(void *device) { return NULL; }
#endif
