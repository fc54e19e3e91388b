// Stands before a design that counts its toggles, and replaces three functions of Verilator's library.
// Those visit every bit of a signal when one has changed, and in a signal of several words they
// credit a change to bits of the later words too.

#include <verilated.h>
#include <verilated_cov.h>

// Each bit has two counts: of its falls, and of its rises.
__attribute__((noinline)) static void count_toggles(int width, uint32_t* counts, QData now, QData was) {
    for (QData changed = (now ^ was) & VL_MASK_Q(width); changed; changed &= changed - 1) {
        const int bit = __builtin_ctzll(changed);
        ++counts[2 * bit + (now >> bit & 1)];
    }
}

static void count_wide_toggles(int width, uint32_t* counts, WDataInP now, WDataInP was) {
    for (int bit = 0; bit < width; bit += VL_EDATASIZE) {
        const int word = bit / VL_EDATASIZE;
        count_toggles(std::min(width - bit, VL_EDATASIZE), counts + 2 * bit, now[word], was[word]);
    }
}

#define VL_COV_TOGGLE_CHG_ST_I count_toggles
#define VL_COV_TOGGLE_CHG_ST_Q count_toggles
#define VL_COV_TOGGLE_CHG_ST_W count_wide_toggles
