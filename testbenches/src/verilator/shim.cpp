// The C interface to one Verilated design. The build defines PORTS as `PORT(a) PORT(b) ..`.

#include "Vdesign.h"
#include "Vdesign__Syms.h"
#include "ports.h"
#include <verilated.h>
#if VM_TRACE
#include <verilated_fst_c.h>
#endif

namespace {

struct Simulation {
    VerilatedContext context;
    std::unique_ptr<Vdesign> design;
#if VM_TRACE
    VerilatedFstC waveform;
#endif

    void evaluate(bool clock) {
        design->clock = clock;
        design->eval();
#if VM_TRACE
        waveform.dump(context.time());
        context.timeInc(1);
#endif
    }
};

}  // namespace

#define EXPORT extern "C" __attribute__((visibility("default")))

EXPORT Simulation* simulation_new(int seed, const char* waveform) {
    auto* it = new Simulation;
    Verilated::threadContextp(&it->context);
    it->context.randReset(2);
    it->context.randSeed(seed);
    it->context.fatalOnError(false);
    it->context.traceEverOn(VM_TRACE);
    it->design.reset(new Vdesign(&it->context));
#if VM_TRACE
    it->design->trace(&it->waveform, 99);
    it->waveform.open(waveform);
#endif
    return it;
}

EXPORT void simulation_delete(Simulation* it) {
    Verilated::threadContextp(&it->context);
    it->design->final();
#if VM_TRACE
    it->waveform.close();
#endif
    delete it;
}

// Gives the address and the size of each port.
EXPORT void simulation_ports(Simulation* it, void** addresses, size_t* sizes) {
#define PORT(name) *addresses++ = &it->design->name, *sizes++ = sizeof it->design->name;
    PORTS
}

// Gives the address and the size of the object that holds every variable of every module.
EXPORT const void* simulation_state(Simulation* it, size_t* size) {
    *size = sizeof(Vdesign__Syms);
    return it->design->rootp->vlSymsp;
}

// Sets the clock's level and lets the logic settle. Returns whether the design has stopped itself.
EXPORT bool simulation_evaluate(Simulation* it, bool clock) {
    Verilated::threadContextp(&it->context);
    it->evaluate(clock);
    return it->context.gotFinish();
}
