/* The source of debug-1.elf, built with "spear2 cc -nostdlib debug-1.c". It has version 1 of .spear2.debug. */
struct shape { char name[8]; int sides[2]; } box = { "box", { 3, 4 } };

int area(struct shape *shape)
{
    return shape->sides[0] * shape->sides[1];
}

int main(void)
{
    return area(&box) - 12;
}
