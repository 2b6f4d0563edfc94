/* Fills, searches and empties a chained hash table: short bursts of accesses at random places. */
#include "bench.h"

struct entry {
    struct entry *next;
    uint32_t key;
    uint32_t value;
};

static struct entry **buckets;
static uint32_t bucket_mask;
static uint32_t probes;

/* The link that points at the key's entry, or the null link that ends its chain. */
static struct entry **find(uint32_t key)
{
    uint32_t hash = key * 0x9E3779B1u;
    struct entry **link = &buckets[(hash ^ hash >> 15) & bucket_mask];
    uint32_t steps = 1;
    for (; *link && (*link)->key != key; steps++)
        link = &(*link)->next;
    probes += steps;
    return link;
}

/* The generator repeats no value within its period, so the keys differ, and later values are absent keys. */
static int exercise(struct entry *entries, uint32_t count, uint32_t first_seed)
{
    uint32_t seed = first_seed;
    int passed = 1;
    for (uint32_t i = 0; i < count; i++) {
        entries[i] = (struct entry){NULL, next_random(&seed), i};
        *find(entries[i].key) = &entries[i];
    }
    for (uint32_t i = 0; i < count; i++)
        passed &= *find(next_random(&seed)) == NULL;

    seed = first_seed;
    for (uint32_t i = 0; i < count; i++) {
        struct entry **link = find(next_random(&seed));
        if (!*link || (*link)->value != i)
            return 0;
        *link = (*link)->next;
    }
    for (uint32_t i = 0; i <= bucket_mask; i++)
        passed &= buckets[i] == NULL;
    return passed;
}

int main(int argc, char **argv)
{
    struct workload work = read_workload(argc, argv, 50000, 1, 1000000);
    struct entry *entries = allocate(work.size * sizeof *entries);
    bucket_mask = mask_covering(work.size / 4);
    buckets = allocate((bucket_mask + 1) * sizeof *buckets);
    for (uint32_t i = 0; i <= bucket_mask; i++)
        buckets[i] = NULL;
    int passed = 1;
    for (uint32_t round = 0; round < work.repeats; round++)
        passed &= exercise(entries, work.size, round + 1);
    return report("hash", work, "probes", probes, passed);
}
