/* Spear2Emu's own stdio, in place of picolibc's. */
#ifndef _STDIO_H_
#define _STDIO_H_ 1

#include <stdarg.h>
#include <stddef.h>

/* Programs that were written for picolibc count on getting these types here. */
#if __has_include(<picolibc.h>)
#include <inttypes.h>
#include <sys/cdefs.h>
#if __POSIX_VISIBLE
#include <sys/types.h>
#endif
#endif

#define EOF (-1)
#define BUFSIZ 512
#define FOPEN_MAX 35
#define FILENAME_MAX 1024
#define L_tmpnam 8
#define P_tmpdir ""
#define TMP_MAX 32
#define _IOFBF 0
#define _IOLBF 1
#define _IONBF 2
#ifndef SEEK_SET
#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2
#endif

__extension__ typedef long long fpos_t;

/* The fields are the runtime's alone, and its streams.h explains them. */
typedef struct __file {
    unsigned char *_next;
    unsigned char _flags, _is_allocated, _put_back[2];
    unsigned char *_read_end, *_write_end;
    volatile unsigned char *_port;
    unsigned char *_buffer;
    const struct __io_device *_device;
    int _descriptor;
    struct __file *_older;
    int (*_put)(char, struct __file *);
    int (*_get)(struct __file *);
    int (*_flush)(struct __file *);
} FILE, __FILE;

extern FILE *const stdin, *const stdout, *const stderr;
#define stdin stdin
#define stdout stdout
#define stderr stderr

FILE *fopen(const char *, const char *);
FILE *freopen(const char *, const char *, FILE *);
FILE *fdopen(int, const char *);
FILE *fmemopen(void *, size_t, const char *);
FILE *tmpfile(void);
char *tmpnam(char *);
int fclose(FILE *);
int fflush(FILE *);
int fileno(FILE *);
int setvbuf(FILE *, char *, int, size_t);
void setbuf(FILE *, char *);
void setbuffer(FILE *, char *, size_t);
void setlinebuf(FILE *);
int remove(const char *);
int rename(const char *, const char *);

int fgetc(FILE *);
int getc(FILE *);
int getchar(void);
int ungetc(int, FILE *);
char *fgets(char *, int, FILE *);
char *gets(char *);
size_t fread(void *, size_t, size_t, FILE *);
int fputc(int, FILE *);
int putc(int, FILE *);
int putchar(int);
int fputs(const char *, FILE *);
int puts(const char *);
size_t fwrite(const void *, size_t, size_t, FILE *);

int fseek(FILE *, long, int);
int fseeko(FILE *, long, int);
long ftell(FILE *);
long ftello(FILE *);
int fgetpos(FILE *, fpos_t *);
int fsetpos(FILE *, const fpos_t *);
void rewind(FILE *);

int feof(FILE *);
int ferror(FILE *);
void clearerr(FILE *);
void perror(const char *);

#define __LIKE(kind, format_at, first) __attribute__((__format__(kind, format_at, first)))
int printf(const char *, ...) __LIKE(__printf__, 1, 2);
int fprintf(FILE *, const char *, ...) __LIKE(__printf__, 2, 3);
int sprintf(char *, const char *, ...) __LIKE(__printf__, 2, 3);
int snprintf(char *, size_t, const char *, ...) __LIKE(__printf__, 3, 4);
int asprintf(char **, const char *, ...) __LIKE(__printf__, 2, 3);
int vprintf(const char *, va_list) __LIKE(__printf__, 1, 0);
int vfprintf(FILE *, const char *, va_list) __LIKE(__printf__, 2, 0);
int vsprintf(char *, const char *, va_list) __LIKE(__printf__, 2, 0);
int vsnprintf(char *, size_t, const char *, va_list) __LIKE(__printf__, 3, 0);
int vasprintf(char **, const char *, va_list) __LIKE(__printf__, 2, 0);
int scanf(const char *, ...) __LIKE(__scanf__, 1, 2);
int fscanf(FILE *, const char *, ...) __LIKE(__scanf__, 2, 3);
int sscanf(const char *, const char *, ...) __LIKE(__scanf__, 2, 3);
int vscanf(const char *, va_list) __LIKE(__scanf__, 1, 0);
int vfscanf(FILE *, const char *, va_list) __LIKE(__scanf__, 2, 0);
int vsscanf(const char *, const char *, va_list) __LIKE(__scanf__, 2, 0);

#if __POSIX_VISIBLE
FILE *popen(const char *, const char *);
int pclose(FILE *);

/* There is only one thread. */
#define getc_unlocked(stream) getc(stream)
#define getchar_unlocked() getchar()
#define putc_unlocked(byte, stream) putc(byte, stream)
#define putchar_unlocked(byte) putchar(byte)
#define flockfile(stream) ((void)(stream))
#define funlockfile(stream) ((void)(stream))
#endif

/* Older programs use these names for functions of their own. spear2 cc sees the clash, and then hides ours. */
#if __POSIX_VISIBLE >= 200809 && !defined __SPEAR2_OLDER_STDIO
ssize_t getline(char **, size_t *, FILE *);
ssize_t getdelim(char **, size_t *, int, FILE *);
int getw(FILE *);
int putw(int, FILE *);
int dprintf(int, const char *, ...) __LIKE(__printf__, 2, 3);
int vdprintf(int, const char *, va_list) __LIKE(__printf__, 2, 0);
#endif
#undef __LIKE

/* picolibc's interface for a stream that a program's own functions serve. */
#define _FDEV_SETUP_READ 1
#define _FDEV_SETUP_WRITE 2
#define _FDEV_SETUP_RW 3
#define _FDEV_ERR (-1)
#define _FDEV_EOF (-2)
#define FDEV_SETUP_STREAM(put, get, flush, flags) \
    {._flags = (flags), ._device = &__io_callback_device, ._put = (put), ._get = (get), ._flush = (flush)}
#define fdev_setup_stream(stream, put, get, flush, flags) (*(stream) = (FILE)FDEV_SETUP_STREAM(put, get, flush, flags))
#define fdev_close(stream) fflush(stream)
#define printf_float(value) ((double)(value))
extern const struct __io_device __io_callback_device;
FILE *fdevopen(int (*)(char, FILE *), int (*)(FILE *), int (*)(FILE *));

#endif
