/* picolibc's wide-character functions would take our streams for its own, so calling one is an error. */
#ifndef __SPEAR2_WCHAR_H
#define __SPEAR2_WCHAR_H
#include <stdio.h>
#include_next <wchar.h>

#define __REFUSED __attribute__((__error__("wide-character streams are not supported; use the functions for char")))
wint_t (fgetwc)(FILE *) __REFUSED, (getwc)(FILE *) __REFUSED, (getwchar)(void) __REFUSED;
wint_t (fputwc)(wchar_t, FILE *) __REFUSED, (putwc)(wchar_t, FILE *) __REFUSED, (putwchar)(wchar_t) __REFUSED;
wint_t ungetwc(wint_t, FILE *) __REFUSED;
wchar_t *fgetws(wchar_t *, int, FILE *) __REFUSED;
int fputws(const wchar_t *, FILE *) __REFUSED, fwide(FILE *, int) __REFUSED;
int wprintf(const wchar_t *, ...) __REFUSED, fwprintf(FILE *, const wchar_t *, ...) __REFUSED;
int vwprintf(const wchar_t *, va_list) __REFUSED, vfwprintf(FILE *, const wchar_t *, va_list) __REFUSED;
int wscanf(const wchar_t *, ...) __REFUSED, fwscanf(FILE *, const wchar_t *, ...) __REFUSED;
int vwscanf(const wchar_t *, va_list) __REFUSED, vfwscanf(FILE *, const wchar_t *, va_list) __REFUSED;
#undef __REFUSED
#endif
