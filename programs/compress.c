/* LZ77 compression and expansion of generated text: byte streams, and looks back into a sliding window. */
#include "bench.h"

enum { WINDOW = 4096, HEADS = 1024, SHORTEST = 3, LONGEST = 18, TRIES = 8, WORDS = 256 };

/* Positions plus one, so that 0 ends a chain. */
static uint32_t heads[HEADS], earlier[WINDOW];

/* Words of a made-up language, a few of them common and most of them rare. */
static void write_text(uint8_t *text, uint32_t length, uint32_t seed)
{
    for (uint32_t at = 0; at < length;) {
        uint32_t choice = next_random(&seed);
        uint32_t word = (choice & choice >> 8) % WORDS * 0x01010101u + 0x6A09E667;
        for (uint32_t letters = 2 + next_random(&word) % 8; letters > 0 && at < length; letters--)
            text[at++] = (uint8_t)('a' + next_random(&word) % 16);
        if (at < length)
            text[at++] = ' ';
    }
}

static uint32_t *head_for(const uint8_t *text)
{
    return &heads[(text[0] << 6 ^ text[1] << 3 ^ text[2]) % HEADS];
}

static uint32_t longest_match(const uint8_t *text, uint32_t at, uint32_t limit, uint32_t *distance)
{
    uint32_t best = 0, candidate = *head_for(text + at);
    for (int tries = 0; tries < TRIES && candidate && at - candidate < WINDOW - 1; tries++) {
        uint32_t start = candidate - 1, length = 0;
        while (length < limit && text[start + length] == text[at + length])
            length++;
        if (length > best) {
            best = length;
            *distance = at - start;
        }
        candidate = earlier[start % WINDOW];
    }
    return best;
}

/* A flag byte leads eight items: a literal, or twelve bits of distance and four of length. */
static uint32_t pack(uint8_t *packed, const uint8_t *text, uint32_t length)
{
    uint8_t *out = packed, *flags = packed;
    for (uint32_t i = 0; i < HEADS; i++)
        heads[i] = 0;
    for (uint32_t at = 0, item = 0; at < length; item++) {
        if (item % 8 == 0)
            *(flags = out++) = 0;
        uint32_t left = length - at, distance = 0;
        uint32_t run = left < SHORTEST ? 0 : longest_match(text, at, left < LONGEST ? left : LONGEST, &distance);
        if (run < SHORTEST) {
            *out++ = text[at];
            run = 1;
        } else {
            *flags |= (uint8_t)(1 << item % 8);
            *out++ = (uint8_t)distance;
            *out++ = (uint8_t)(distance >> 8 | (run - SHORTEST) << 4);
        }
        for (; run > 0; run--, at++) {
            if (length - at >= SHORTEST) {
                uint32_t *head = head_for(text + at);
                earlier[at % WINDOW] = *head;
                *head = at + 1;
            }
        }
    }
    return (uint32_t)(out - packed);
}

static uint32_t unpack(uint8_t *text, const uint8_t *packed, uint32_t length)
{
    uint8_t *out = text;
    uint32_t flags = 1;
    for (const uint8_t *end = packed + length; packed < end; flags >>= 1) {
        if (flags == 1)
            flags = *packed++ | 0x100u;
        if (flags & 1) {
            const uint8_t *from = out - (packed[0] | (packed[1] & 15) << 8);
            for (int run = (packed[1] >> 4) + SHORTEST; run > 0; run--)
                *out++ = *from++;
            packed += 2;
        } else {
            *out++ = *packed++;
        }
    }
    return (uint32_t)(out - text);
}

int main(int argc, char **argv)
{
    struct workload work = read_workload(argc, argv, 131072, 1, 4000000);
    uint8_t *text = allocate(work.size), *copy = allocate(work.size);
    uint8_t *packed = allocate(work.size + work.size / 8 + 1);
    uint32_t packed_length = 0;
    int passed = 1;
    for (uint32_t round = 0; round < work.repeats; round++) {
        write_text(text, work.size, round + 1);
        packed_length = pack(packed, text, work.size);
        passed &= unpack(copy, packed, packed_length) == work.size;
        for (uint32_t i = 0; i < work.size; i++)
            passed &= copy[i] == text[i];
    }
    return report("compress", work, "packed bytes", packed_length, passed);
}
