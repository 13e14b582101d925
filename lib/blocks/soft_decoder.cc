// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/stbc/soft_decoder.h>
#include <gnuradio/stbc/detector.h>

#include "constellation_points.h"
#include "decoding_block.h"
#include "detection/llr_scaling.h"
#include "stopping.h"

#include <atomic>

namespace gr::stbc
{
namespace
{

class soft_decoder_impl final : public soft_decoder, public decoding_block
{
public:
    soft_decoder_impl(const code& code, const digital::constellation_sptr& constellation,
                      int num_rx, const std::string& csi, double noise_variance, double scale,
                      double clip, bool vector, bool exact)
        : gr::block("stbc_soft_decoder", input_ports(code, num_rx, csi, vector),
                    io_signature::make(1, 1, sizeof(float))),
          decoding_block(code, num_rx, csi, vector),
          d_detector(code, points_of(constellation), num_rx, output_kind::soft,
                     exact ? accuracy::exact : accuracy::approximate),
          d_scale(scale), d_clip(clip)
    {
        set_noise_variance(noise_variance);
        set_items_per_symbol(d_detector.bits_per_symbol());
        d_detector.interrupt_when(is_being_stopped);
    }

    void set_noise_variance(double noise_variance) override
    {
        checked_scaling(noise_variance, d_scale, d_clip);
        d_noise_variance = noise_variance;
    }

    double noise_variance() const override { return d_noise_variance; }
    void set_csi(const std::vector<gr_complex>& gains) override { post_csi(gains); }
    int num_tx() const override { return d_num_tx; }
    int num_rx() const override { return d_num_rx; }

private:
    void hold_channel(const gr_complex* channel) override { d_detector.hold_channel(channel); }
    void use_noise_variance(double noise_variance) override { d_noise_variance = noise_variance; }

    erasures decode(const received& y, const gr_complex* channels, size_t count, void* out) override
    {
        return d_detector.llrs(y, channels, count,
                               checked_scaling(d_noise_variance, d_scale, d_clip),
                               static_cast<float*>(out));
    }

    detector d_detector;
    const double d_scale, d_clip;
    std::atomic<double> d_noise_variance;
};

} // namespace

soft_decoder::sptr soft_decoder::make(code::sptr code, digital::constellation_sptr constellation,
                                      int num_rx, const std::string& csi, double noise_variance,
                                      double scale, double clip, bool vector, bool exact)
{
    return gnuradio::make_block_sptr<soft_decoder_impl>(given("code", code), constellation, num_rx,
                                                        csi, noise_variance, scale, clip, vector,
                                                        exact);
}

} // namespace gr::stbc
