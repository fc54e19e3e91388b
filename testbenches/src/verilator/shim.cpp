// The C interface to one Verilated design. The build defines PORTS as `PORT(a) PORT(b) ..`.

#include "Vdesign.h"
#include "Vdesign__Syms.h"
#include "ports.h"
#include <verilated.h>
#include <verilated_syms.h>
#if VM_TRACE
#include <verilated_fst_c.h>
#endif
#if VM_COVERAGE
#include <verilated_cov.h>
#endif

namespace {

// The source file of the latest check to fail on this thread.
thread_local const char* stopped_in = nullptr;

struct Simulation {
    VerilatedContext context;
    std::unique_ptr<Vdesign> design;
#if VM_TRACE
    VerilatedFstC waveform;
#endif
    uint64_t window[2] = {0, UINT64_MAX};

    void evaluate(bool clock) {
        design->clock = clock;
        design->eval();
#if VM_TRACE
        if (context.time() >= window[0] && context.time() < window[1]) waveform.dump(context.time());
        context.timeInc(1);
#endif
    }
};

}  // namespace

// The build has the design call this for `$stop`.
void sinopia_stop(const char* file, int, const char*, bool) {
    stopped_in = file;
    Verilated::threadContextp()->gotFinish(true);
}

#define EXPORT extern "C" __attribute__((visibility("default")))

// The waveform has the times from `first` up to `end`, two for each clock.
EXPORT Simulation* simulation_new(int seed, const char* waveform, uint64_t first, uint64_t end) {
    auto* it = new Simulation;
    it->window[0] = first, it->window[1] = end;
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

EXPORT void simulation_delete(Simulation* it, const char* coverage) {
    Verilated::threadContextp(&it->context);
    it->design->final();
#if VM_COVERAGE
    it->context.coveragep()->write(coverage);
#endif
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

// Gives the address and the size of a signal that the build has kept, or else null.
EXPORT void* simulation_find(Simulation* it, const char* instance, const char* name, size_t* size) {
    const VerilatedScope* scope = it->context.scopeFind(instance);
    const VerilatedVar* signal = scope ? scope->varFind(name) : nullptr;
    if (!signal || signal->udims() != 0 || signal->entSize() > sizeof(uint64_t)) return nullptr;
    *size = signal->entSize();
    return signal->datap();
}

EXPORT const char* simulation_stopped_in() {
    return stopped_in;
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
