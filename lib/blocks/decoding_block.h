// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/stbc/code.h>
#include <gnuradio/stbc/received.h>

#include "buffer_limits.h"
#include "channel_stream_guard.h"
#include "warnings.h"

#include <mutex>

namespace gr::stbc
{

//! What the decoders and the combiner share: rates, channel state, tags and warnings.
class decoding_block : virtual public gr::block
{
public:
    bool check_topology(int, int) final { return raise_unusable_limits(*this, *d_logger); }
    void forecast(int noutput_items, gr_vector_int& required) final;
    int general_work(int noutput_items, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star& out) final;

protected:
    decoding_block(const code& code, int num_rx, const std::string& csi, bool vector);

    //! Checks what the ports depend on, since they are made before anything else.
    static io_signature::sptr input_ports(const code& code, int num_rx, const std::string& csi,
                                          bool vector);

    //! For a constructor, if each symbol makes more than one output item.
    void set_items_per_symbol(int items);

    //! Null means no channel.
    virtual void hold_channel(const gr_complex* channel) = 0;
    //! `out` is where the first of these codewords goes.
    virtual erasures decode(const received& y, const gr_complex* channels, size_t count,
                            void* out) = 0;
    virtual void use_noise_variance(double) {}

    //! From any thread; takes effect at the next call of work.
    void post_csi(const std::vector<gr_complex>& gains);

    const int d_num_tx, d_num_rx;

private:
    void take_posted_csi();
    void read_csi(const pmt::pmt_t& value);
    void handle_tag(const tag_t& tag);
    size_t decode_all(const gr_vector_const_void_star& in, void* out, size_t count,
                      const std::vector<tag_t>& tags);
    size_t decode_range(const gr_vector_const_void_star& in, void* out, size_t first, size_t end);
    void warn_of(const erasures& erased);

    const antenna_layout d_layout;
    const int d_length, d_symbols;
    int d_items_per_symbol = 1;
    const bool d_csi_streams;
    enum class csi_state { none_yet, malformed, given } d_csi_state;
    bool d_told_of_layout = false;
    std::vector<gr_complex> d_gains;
    std::vector<const gr_complex*> d_streams;
    tag_reader d_tags;
    channel_stream_guard d_guard;
    rate_limited_warnings d_warnings{d_logger};
    std::mutex d_posted_mutex;
    std::vector<gr_complex> d_posted;
};

} // namespace gr::stbc
