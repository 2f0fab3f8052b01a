// Ends what begin_target.h has started.
#if defined(CHROMASWEEP_FEATURES) && defined(__clang__)
#pragma clang attribute pop
#elif defined(CHROMASWEEP_FEATURES)
#pragma GCC pop_options
#endif
