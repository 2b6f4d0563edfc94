/* Files in the working directory. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

static unsigned char block[10000], copy[sizeof block];

/* Standard C leaves these names to the program. */
int read(void) { return 1; }
int write(void) { return 2; }

int main(void)
{
    char line[32];
    FILE *file = fopen("notes.txt", "w");
    fprintf(file, "first %d\n", 1);
    fclose(file);
    file = fopen("notes.txt", "a");
    fputs("second\n", file);
    fclose(file);
    printf("%d\n", rename("notes.txt", "./kept.txt"));
    file = fopen("notes.txt", "r");
    printf("%d %d\n", file == NULL, errno == ENOENT);
    for (file = fopen("kept.txt", "r"); fgets(line, sizeof line, file);)
        fputs(line, stdout);
    printf("%d\n", feof(file) != 0);
    fpos_t second_word;
    rewind(file);
    if (fscanf(file, "%31s", line) == 1 && fgetpos(file, &second_word) == 0)
        printf("%ld ", ftell(file));
    fseek(file, 1, SEEK_CUR);
    printf("%d ", ungetc(fgetc(file), file));
    fsetpos(file, &second_word);
    printf("%d\n", fgetc(file));
    fclose(file);

    for (size_t i = 0; i < sizeof block; i++)
        block[i] = (unsigned char)(i ^ i >> 8);
    file = fopen("block.bin", "w+b");
    printf("%zu ", fwrite(block, 1, sizeof block, file));
    fseek(file, 0, SEEK_END);
    printf("%ld ", ftell(file));
    fseek(file, -300, SEEK_CUR);
    printf("%d ", fgetc(file));
    rewind(file);
    printf("%zu ", fread(copy, 1, sizeof copy, file));
    printf("%d\n", memcmp(block, copy, sizeof block));
    fclose(file);
    printf("%d ", remove("block.bin"));
    printf("%d\n", remove("block.bin"));

    file = fopen("open.txt", "w");
    fputs("flushed ", file);
    fflush(NULL);
    if (freopen("open.txt", "r", stdin) && scanf("%31s", line) == 1)
        puts(line);
    fputs("at exit", file);
    return fclose(stdout);
}
