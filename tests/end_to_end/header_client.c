/* Encodes with the emitted header, as C and as C++, and writes the bytes to standard output. */
#include "sinopia.h"
#include <stdio.h>

int main(void) {
    uint8_t draw[SINOPIA_COMMAND_BYTES] = {SINOPIA_OPCODE_DRAW};
    uint8_t clear[SINOPIA_COMMAND_BYTES] = {SINOPIA_OPCODE_CLEAR};
    uint8_t sampler[SINOPIA_SAMPLER_SLOT_BYTES] = {0};
    const uint32_t numbers[] = {
        SINOPIA_IDENTITY, SINOPIA_REG_FAULT_ADDRESS, SINOPIA_FAULT_NO_SCRATCH,
        SINOPIA_CONFIG_TEXTURE_UNITS, SINOPIA_MEMORY_BYTES,
    };

    uint8_t *operands = draw + SINOPIA_OPERANDS_OFFSET;
    SINOPIA_PUT(operands, DRAW_MODE, SINOPIA_MODE_QUAD_STRIP);
    SINOPIA_PUT(operands, DRAW_INDICES, SINOPIA_INDICES_LONG);
    SINOPIA_PUT(operands, DRAW_INDEX_ADDRESS, 0x87654320);
    SINOPIA_PUT(operands, DRAW_BASE, -1);
    SINOPIA_PUT(operands, DRAW_BASE, 5);
    SINOPIA_PUT(operands, DRAW_COUNT, SINOPIA_GET(operands, DRAW_INDEX_ADDRESS) + 1);

    operands = clear + SINOPIA_OPERANDS_OFFSET;
    SINOPIA_PUT(operands, CLEAR_AREA_START_1, 7);
    SINOPIA_PUT(operands, CLEAR_AREA_END_0, 2048);

    SINOPIA_PUT(sampler, SAMPLER_LEVELS_11, 0x123456);
    SINOPIA_PUT(sampler, SAMPLER_HAS_BORDER, 1);
    SINOPIA_PUT(sampler, SAMPLER_MAX_LOD, -(3 << SINOPIA_SAMPLER_MAX_LOD_FRACTION));

    fwrite(draw, sizeof draw, 1, stdout);
    fwrite(clear, sizeof clear, 1, stdout);
    fwrite(sampler, sizeof sampler, 1, stdout);
    fwrite(numbers, sizeof numbers, 1, stdout);
    return 0;
}
