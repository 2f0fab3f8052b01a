// What lies behind the public classes, for the command line and the Python module.
#pragma once

#include "chromasweep/decoder.h"
#include "lattices/codes/css_code.h"

namespace chromasweep {

struct Internals {
    static const std::shared_ptr<const CssCode>& of(const Code& code) { return code.code_; }
    static Code code(std::shared_ptr<const CssCode> code) { return Code(std::move(code)); }
    static EnginePool& of(const Decoder& decoder) { return *decoder.pool_; }
};

}  // namespace chromasweep
