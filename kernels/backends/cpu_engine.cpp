// The engine for one instruction set.
#include "kernels/backends/decoder_list.h"
#include "kernels/batch/device_engine.h"

namespace chromasweep::CHROMASWEEP_TARGET {

std::unique_ptr<Engine> make_engine(const Plan& plan, SharedTables& tables, EngineOptions options) {
    const uint32_t words = plan.cpu_words(options, DeviceEngine<CpuDevice>::lanes);
    return make_on_target<DeviceEngine<CpuDevice>>(CpuDevice{tables}, plan, std::move(options), words,
                                                   make_decoder<CpuDevice>);
}

}  // namespace chromasweep::CHROMASWEEP_TARGET

#include "kernels/cpu/end_target.h"
