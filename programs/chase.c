/* Follows a linked list that is scattered at random, so that no access predicts the next. */
#include "bench.h"

enum { LAPS = 40 };

struct node {
    struct node *next;
    uint32_t number;
    uint32_t unused[2];
};

/* Sattolo's shuffle leaves a single cycle through all the nodes. */
static void scatter(struct node *nodes, uint32_t count)
{
    uint32_t seed = 88675123, mask = mask_covering(count);
    for (uint32_t i = 0; i < count; i++) {
        nodes[i].next = &nodes[i];
        nodes[i].number = i;
    }
    for (uint32_t i = count - 1; i > 0; i--) {
        if (i <= mask / 2)
            mask /= 2;
        struct node *other = &nodes[random_below(&seed, i, mask)], *next = other->next;
        other->next = nodes[i].next;
        nodes[i].next = next;
    }
}

int main(int argc, char **argv)
{
    struct workload work = read_workload(argc, argv, 32768, 2, 900000);
    struct node *nodes = allocate(work.size * sizeof *nodes);
    scatter(nodes, work.size);
    uint32_t expected = work.size % 2 ? (work.size - 1) / 2 * work.size : work.size / 2 * (work.size - 1);
    uint32_t checksum = 0;
    int passed = 1;
    for (uint32_t round = 0; round < work.repeats; round++) {
        for (int lap = 0; lap < LAPS; lap++) {
            const struct node *node = nodes;
            uint32_t sum = 0;
            do {
                sum += node->number;
                checksum += sum;
                node = node->next;
            } while (node != nodes);
            passed &= sum == expected;
        }
    }
    return report("chase", work, "checksum", checksum, passed);
}
