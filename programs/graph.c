/* Dijkstra's shortest paths in a sparse random graph: irregular reads, and a binary heap that stays warm. */
#include "bench.h"

enum { DEGREE = 4 };

#define UNREACHED UINT32_MAX

struct vertex {
    uint32_t distance;
    uint32_t heap_place;
    uint32_t neighbours[DEGREE];
    uint8_t weights[DEGREE];
};

static struct vertex *vertices;
static struct vertex **heap; /* From index 1, the nearest first. */

static void put(struct vertex *vertex, uint32_t place)
{
    heap[place] = vertex;
    vertex->heap_place = place;
}

static void sift_up(struct vertex *vertex, uint32_t place)
{
    for (; place > 1 && heap[place / 2]->distance > vertex->distance; place /= 2)
        put(heap[place / 2], place);
    put(vertex, place);
}

static void sift_down(struct vertex *vertex, uint32_t waiting)
{
    uint32_t place = 1;
    for (uint32_t child; (child = 2 * place) <= waiting; place = child) {
        if (child < waiting && heap[child + 1]->distance < heap[child]->distance)
            child++;
        if (heap[child]->distance >= vertex->distance)
            break;
        put(heap[child], place);
    }
    put(vertex, place);
}

static void search(void)
{
    uint32_t waiting = 1;
    vertices[0].distance = 0;
    put(vertices, 1);
    while (waiting > 0) {
        struct vertex *nearest = heap[1], *last = heap[waiting--];
        sift_down(last, waiting);
        for (int edge = 0; edge < DEGREE; edge++) {
            struct vertex *next = &vertices[nearest->neighbours[edge]];
            uint32_t distance = nearest->distance + nearest->weights[edge];
            if (distance < next->distance) {
                uint32_t place = next->distance == UNREACHED ? ++waiting : next->heap_place;
                next->distance = distance;
                sift_up(next, place);
            }
        }
    }
}

/* The first edges form a ring, so every vertex can be reached. */
static void build(uint32_t count, uint32_t seed)
{
    uint32_t mask = mask_covering(count - 1);
    for (uint32_t i = 0; i < count; i++) {
        vertices[i].distance = UNREACHED;
        for (int edge = 0; edge < DEGREE; edge++) {
            vertices[i].neighbours[edge] = edge > 0 ? random_below(&seed, count, mask) : i + 1 < count ? i + 1 : 0;
            vertices[i].weights[edge] = (uint8_t)(1 + (next_random(&seed) >> 26));
        }
    }
}

/* Distances are the shortest if no edge improves one, and some edge accounts for each. Clears the heap places. */
static int are_shortest(uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        for (int edge = 0; edge < DEGREE; edge++) {
            struct vertex *next = &vertices[vertices[i].neighbours[edge]];
            uint32_t distance = vertices[i].distance + vertices[i].weights[edge];
            if (distance < next->distance)
                return 0;
            if (distance == next->distance)
                next->heap_place = 0;
        }
    }
    for (uint32_t i = 1; i < count; i++) {
        if (vertices[i].heap_place != 0 || vertices[i].distance == UNREACHED)
            return 0;
    }
    return vertices[0].distance == 0;
}

int main(int argc, char **argv)
{
    struct workload work = read_workload(argc, argv, 30000, 2, 450000);
    vertices = allocate(work.size * sizeof *vertices);
    heap = allocate((work.size + 1) * sizeof *heap);
    uint32_t total = 0;
    int passed = 1;
    for (uint32_t round = 0; round < work.repeats; round++) {
        build(work.size, round + 1);
        search();
        passed &= are_shortest(work.size);
        for (uint32_t i = 0; i < work.size; i++)
            total += vertices[i].distance;
    }
    return report("graph", work, "total distance", total, passed);
}
