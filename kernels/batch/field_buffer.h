// A field's memory on a Device.
#pragma once

#include "kernels/words/word.h"

namespace chromasweep::CHROMASWEEP_TARGET {

/// Room for a field of up to `most_words` words in each copy.
template <class Device>
class FieldBuffer {
public:
    using Word = typename Device::Word;

    FieldBuffer(uint32_t sites, uint32_t most_words, uint32_t copies = 1)
        : buffer_(size_t{sites} * most_words * copies), sites_(sites), copies_(copies) {}

    Field<Word> field(uint32_t words) { return {buffer_.data(), sites_, words * copies_}; }
    Field<Word> cleared(Device& device, uint32_t words) {
        device.clear(field(words));
        return field(words);
    }

private:
    typename Device::template Buffer<Word> buffer_;
    uint32_t sites_;
    uint32_t copies_;
};

}  // namespace chromasweep::CHROMASWEEP_TARGET
