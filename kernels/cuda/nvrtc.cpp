#include "kernels/cuda/nvrtc.h"

#include <dlfcn.h>
#include <fmt/ranges.h>

#include <cstdlib>
#include <memory>
#include <stdexcept>
#include <vector>

#ifndef CHROMASWEEP_NVRTC_NAMES
#define CHROMASWEEP_NVRTC_NAMES "libnvrtc.so"
#endif

namespace chromasweep {
namespace {

/// It stays loaded.
void* open_nvrtc() {
    const char* given = std::getenv("CHROMASWEEP_NVRTC");
    const std::vector<const char*> names =
        given && *given ? std::vector{given} : std::vector<const char*>{CHROMASWEEP_NVRTC_NAMES};
    for (const char* name : names) {
        void* library = dlopen(name, RTLD_NOW | RTLD_LOCAL);
        if (library && dlsym(library, "nvrtcCreateProgram")) return library;
    }
    throw std::runtime_error(
        fmt::format("an automaton needs NVRTC on a GPU, and {} cannot be loaded as that; set CHROMASWEEP_NVRTC to the "
                    "path of libnvrtc.so",
                    names[0]));
}

/// Returns its status. The few signatures are those of nvrtc.h, which a build without the toolkit lacks.
template <class... Arguments>
int call_nvrtc(void* library, const char* name, Arguments... arguments) {
    const auto function = reinterpret_cast<int (*)(Arguments...)>(dlsym(library, name));
    if (!function) throw std::runtime_error(fmt::format("NVRTC has no {}", name));
    return function(arguments...);
}

}  // namespace

std::string nvrtc_problem() try {
    open_nvrtc();
    return {};
} catch (const std::runtime_error& error) {
    return error.what();
}

std::string compile_to_ptx(const std::string& source, int capability) {
    void* const library = open_nvrtc();
    void* program = nullptr;
    const char* const* no_headers = nullptr;
    if (const int status = call_nvrtc(library, "nvrtcCreateProgram", &program, source.c_str(), "automaton.cu", 0,
                                      no_headers, no_headers))
        throw std::runtime_error(fmt::format("nvrtcCreateProgram failed with error {}", status));
    const std::shared_ptr<void> guard(nullptr,
                                      [&](void* /*nothing*/) { call_nvrtc(library, "nvrtcDestroyProgram", &program); });
    const auto text_of = [&](const char* get_size, const char* get) {
        size_t size = 1;
        call_nvrtc(library, get_size, program, &size);
        std::vector<char> text(size + 1);
        call_nvrtc(library, get, program, text.data());
        return std::string(text.data());
    };
    const std::string architecture = fmt::format("--gpu-architecture=compute_{}", capability);
    const char* const options[] = {architecture.c_str(), "-w"};
    if (const int status = call_nvrtc(library, "nvrtcCompileProgram", program, 2, options)) {
        throw std::runtime_error(fmt::format("NVRTC failed with error {}: {:.2000}", status,
                                             text_of("nvrtcGetProgramLogSize", "nvrtcGetProgramLog")));
    }
    return text_of("nvrtcGetPTXSize", "nvrtcGetPTX");
}

}  // namespace chromasweep
