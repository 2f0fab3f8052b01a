// A toric decoder written in Python. The engines call it from their own threads, without the GIL.
#include "python/bindings.h"

namespace chromasweep {
namespace {

/// Can be copied and dropped on any thread.
std::shared_ptr<nb::object> shared(nb::object object) {
    return {new nb::object(std::move(object)), [](nb::object* held) {
                const nb::gil_scoped_acquire gil;
                delete held;
            }};
}

class PythonToricDecoder final : public ToricDecoder {
public:
    PythonToricDecoder(nb::object decode, size_t checks) : decode_(shared(std::move(decode))), checks_(checks) {}

    void decode_batch(std::span<const std::vector<uint32_t>> syndromes,
                      std::span<std::optional<std::vector<uint32_t>>> corrections) override {
        std::vector<uint8_t> dense(syndromes.size() * checks_);
        for (size_t shot = 0; shot < syndromes.size(); ++shot) {
            for (uint32_t check : syndromes[shot]) dense[shot * checks_ + check] = 1;
        }
        const nb::gil_scoped_acquire gil;
        const auto flips =
            nb::cast<ByteRows>((*decode_)(as_array<uint8_t>(std::move(dense), {syndromes.size(), checks_})));
        for (size_t shot = 0; shot < std::min(syndromes.size(), flips.shape(0)); ++shot) {
            std::vector<uint32_t>& correction = corrections[shot].emplace();
            for (uint32_t column = 0; column < flips.shape(1); ++column) {
                if (flips(shot, column)) correction.push_back(column);
            }
        }
    }

private:
    std::shared_ptr<nb::object> decode_;
    size_t checks_;
};

}  // namespace

ToricDecoderFactory python_toric_decoder(nb::object factory) {
    return [factory = shared(std::move(factory))](const ToricProblem& problem) -> std::unique_ptr<ToricDecoder> {
        const nb::gil_scoped_acquire gil;
        return std::make_unique<PythonToricDecoder>(
            (*factory)(as_tuple(problem.checks), as_array(problem.error_probabilities)),
            problem.checks.offsets.size() - 1);
    };
}

}  // namespace chromasweep
