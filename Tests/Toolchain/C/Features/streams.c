/* A seeded random mix of reads, writes and seeks on one file, with sizes around that of a stream's buffer. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static unsigned char bytes[5010];

static unsigned sum_of(const unsigned char *start, size_t count)
{
    unsigned sum = 0;
    while (count--)
        sum = sum * 33 + *start++;
    return sum;
}

static size_t random_size(void)
{
    static const size_t sizes[] = {0, 1, 3, 16, 100, 509, 1021, 4093, 4990};
    size_t size = sizes[rand() % 9];
    return size + (size_t)rand() % 5;
}

static void write_some(FILE *file)
{
    unsigned char *start = bytes + rand() % 4;
    size_t size = random_size(), item = 1 + (size_t)rand() % 3;
    for (size_t i = 0, first = (size_t)rand(); i < size; i++)
        start[i] = (unsigned char)(first + i * 7);
    printf("w%zu ", fwrite(start, item, size / item, file));
    printf("%d ", putc(0xFF, file));
    fprintf(file, "%zu\n", size);
}

static void read_some(FILE *file)
{
    static char *line;
    static size_t capacity;
    unsigned char *start = bytes + rand() % 4;
    size_t size = random_size(), item = 1 + (size_t)rand() % 3;
    size_t count = fread(start, item, size / item, file);
    printf("r%zu %x %d ", count, sum_of(start, count * item), feof(file) != 0);
    int byte = getc(file);
    printf("%d %d ", byte, ungetc(byte, file));
    printf("%ld ", ftell(file));
    long length = getline(&line, &capacity, file);
    printf("%ld %x ", length, sum_of((unsigned char *)line, length < 0 ? 0 : (size_t)length));
}

static void mix(const char *mode, int buffering)
{
    FILE *file = fopen("mixed.bin", mode);
    setvbuf(file, NULL, buffering, BUFSIZ);
    for (int round = 0; round < 30; round++) {
        int whence = rand() % 3;
        long distance = (long)random_size();
        printf("%d ", fseek(file, whence == SEEK_SET ? distance : -distance, whence));
        void (*step)(FILE *) = rand() % 2 ? read_some : write_some;
        for (int left = 1 + rand() % 3; left > 0; left--)
            step(file);
        printf("at %ld\n", ftell(file));
        fseek(file, 0, SEEK_CUR);
    }
    fclose(file);
}

int main(void)
{
    mix("w+b", _IOFBF);
    mix("r+b", _IONBF);
    mix("ab+", _IOFBF);

    FILE *file = fopen("mixed.bin", "r");
    printf("%d ", putc('x', file));
    printf("%d ", ferror(file) != 0);
    printf("%d\n", fopen("mixed.bin", "wx") == NULL);

    char text[16] = "", word[8];
    file = fmemopen(text, sizeof text, "w+");
    fprintf(file, "%d words", 2);
    fflush(file);
    fseek(file, 2, SEEK_SET);
    printf("%s|%s\n", text, fgets(word, sizeof word, file));
    fclose(file);

    ungetc('7', stdin);
    printf("%zu ", fread(text, 1, 5, stdin));
    printf("%.5s %c\n", text, getchar());
}
