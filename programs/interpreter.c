/* A bytecode interpreter with 128 handlers in random order: much code and little data. */
#include "bench.h"

enum { REGISTERS = 16, OPERATIONS = 64, PROGRAM_LENGTH = 128 };

struct instruction {
    uint8_t opcode, target, first, second;
};

static inline uint32_t rotate(uint32_t value, int bits)
{
    return value << bits | value >> (32 - bits);
}

/* What operation n adds to its target. With n constant, each use becomes different code. */
static inline __attribute__((always_inline)) uint32_t term(int n, uint32_t a, uint32_t b)
{
    int bits = 1 + n / 8 * 3;
    switch (n % 8) {
    case 0: return rotate(a, bits) ^ b;
    case 1: return (a >> bits) + (b << 3);
    case 2: return a < b ? a >> bits : ~b;
    case 3: return a * (uint32_t)(2 * n + 1) - b;
    case 4: return (a & rotate(b, bits)) | (~a & b);
    case 5: return (uint32_t)((int32_t)a >> bits) ^ (b + (uint32_t)n);
    case 6: return a >> bits & 1 ? a + b : a - b;
    default: return (a << (b & 7)) + (b >> bits);
    }
}

/* Opcode n + OPERATIONS undoes opcode n. */
#define HANDLERS(n) \
    case (n): *target = rotate(*target + term(n, a, b), 1 + (n) % 31); break; \
    case (n) + OPERATIONS: *target = rotate(*target, 31 - (n) % 31) - term(n, a, b); break;
#define HANDLERS_4(n) HANDLERS(n) HANDLERS(n + 1) HANDLERS(n + 2) HANDLERS(n + 3)
#define HANDLERS_16(n) HANDLERS_4(n) HANDLERS_4(n + 4) HANDLERS_4(n + 8) HANDLERS_4(n + 12)

static __attribute__((noinline)) void interpret(const struct instruction *next, uint32_t *registers)
{
    for (const struct instruction *end = next + PROGRAM_LENGTH; next != end; next++) {
        uint32_t *target = &registers[next->target], a = registers[next->first], b = registers[next->second];
        switch (next->opcode) {
            HANDLERS_16(0)
            HANDLERS_16(16)
            HANDLERS_16(32)
            HANDLERS_16(48)
        }
    }
}

/* An instruction can be undone because its target is neither of its sources. */
static void generate(struct instruction *program, struct instruction *inverse, uint32_t seed)
{
    for (int i = 0; i < PROGRAM_LENGTH; i++) {
        uint32_t bits = next_random(&seed), target = bits % REGISTERS;
        program[i] = (struct instruction){(uint8_t)((bits >> 4) % OPERATIONS), (uint8_t)target,
            (uint8_t)((target + 1 + (bits >> 10) % 8) % REGISTERS),
            (uint8_t)((target + 8 + (bits >> 13) % 8) % REGISTERS)};
        inverse[PROGRAM_LENGTH - 1 - i] = program[i];
        inverse[PROGRAM_LENGTH - 1 - i].opcode += OPERATIONS;
    }
}

int main(int argc, char **argv)
{
    static struct instruction program[PROGRAM_LENGTH], inverse[PROGRAM_LENGTH];
    struct workload work = read_workload(argc, argv, 1500, 1, 100000000);
    uint32_t registers[REGISTERS], checksum = 0;
    int passed = 1;
    for (uint32_t round = 0; round < work.repeats; round++) {
        generate(program, inverse, 362436069 + round);
        for (uint32_t i = 0; i < REGISTERS; i++)
            registers[i] = i + 1;
        for (uint32_t pass = 0; pass < work.size; pass++)
            interpret(program, registers);
        for (uint32_t i = 0; i < REGISTERS; i++)
            checksum = fold(checksum, registers[i]);
        for (uint32_t pass = 0; pass < work.size; pass++)
            interpret(inverse, registers);
        for (uint32_t i = 0; i < REGISTERS; i++)
            passed &= registers[i] == i + 1;
    }
    return report("interpreter", work, "checksum", checksum, passed);
}
