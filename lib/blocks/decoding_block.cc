// SPDX-License-Identifier: GPL-3.0-or-later
#include "decoding_block.h"

#include "constellation_points.h"
#include "csi_format.h"
#include "wiring.h"

namespace gr::stbc
{

io_signature::sptr decoding_block::input_ports(const code& code, int num_rx, const std::string& csi)
{
    checked_num_rx(num_rx);
    require(csi == "tag" || csi == "stream", "csi must be \"tag\" (which also takes messages and ",
            "set_csi) or \"stream\", not \"", csi, "\"");
    return antenna_ports(num_rx, csi == "stream" ? code.num_tx() * num_rx : 0);
}

decoding_block::decoding_block(const code& code, const digital::constellation_sptr& constellation,
                               int num_rx, const std::string& csi, output_kind kind)
    : d_detector(code, points_of(constellation), num_rx, kind), d_num_tx(code.num_tx()),
      d_num_rx(num_rx), d_length(code.block_length()), d_symbols(code.num_symbols()),
      d_items_per_symbol(kind == output_kind::soft ? d_detector.bits_per_symbol() : 1),
      d_csi_streams(csi == "stream"),
      d_csi_state(d_csi_streams ? csi_state::given : csi_state::none_yet),
      d_gains(d_num_tx * num_rx), d_streams(num_rx)
{
    set_output_multiple(d_symbols * d_items_per_symbol);
    set_relative_rate(output_multiple(), d_length);
    set_tag_propagation_policy(TPP_DONT);
    message_port_register_in(csi_key());
    set_msg_handler(csi_key(), [this](const pmt::pmt_t& message) {
        take_posted_csi();
        read_csi(csi_in_message(message));
    });
}

void decoding_block::post_csi(const std::vector<gr_complex>& gains)
{
    require(!d_csi_streams, "set_csi needs csi=\"tag\"; this decoder reads a stream of channels");
    require(gains.size() == d_gains.size(), "csi must hold num_tx * num_rx = ", d_num_tx, " * ",
            d_num_rx, " gains, not ", gains.size());
    const std::lock_guard lock(d_posted_mutex);
    d_posted = gains;
}

void decoding_block::take_posted_csi()
{
    const std::lock_guard lock(d_posted_mutex);
    if (d_posted.empty())
        return;
    d_detector.hold_channel(d_posted.data());
    d_csi_state = csi_state::given;
    d_posted.clear();
}

void decoding_block::read_csi(const pmt::pmt_t& value)
{
    if (d_csi_streams)
        return d_warnings.warn("ignoring a csi tag or message: this decoder has csi=\"stream\"");
    const bool sound = parse_csi(value, d_num_tx, d_num_rx, d_gains.data());
    d_detector.hold_channel(sound ? d_gains.data() : nullptr);
    d_csi_state = sound ? csi_state::given : csi_state::malformed;
}

void decoding_block::handle_tag(const tag_t& tag)
{
    if (tag.key == csi_key())
        read_csi(tag.value);
    else if (const auto variance = parse_noise_variance(tag.value))
        use_noise_variance(*variance);
    else
        d_warnings.warn("ignoring a noise_variance tag that is not a positive, finite number");
}

void decoding_block::forecast(int noutput_items, gr_vector_int& required)
{
    const int count = std::max(1, noutput_items / output_multiple());
    std::fill(required.begin(), required.end(), count * d_length);
    if (d_csi_streams)
        required.back() = count;
}

int decoding_block::general_work(int noutput_items, gr_vector_int& available,
                                 gr_vector_const_void_star& in, gr_vector_void_star& out)
{
    if (d_csi_streams && nitems_read(0) == 0 && report_miswired_channels(*this, d_num_rx, d_length))
        return WORK_DONE;
    int count = noutput_items / output_multiple();
    for (size_t port = 0; port < in.size(); ++port)
        count = std::min(count, available[port] / (int(port) < d_num_rx ? d_length : 1));

    take_posted_csi();
    size_t decoded = 0;
    for (const tag_t& tag : d_tags.read(*this, d_num_rx, count * d_length)) {
        if (!is_channel_state(tag)) {
            write_tag(*this, 1, tag.offset * d_symbols / d_length * d_items_per_symbol, tag);
            continue;
        }
        const size_t first_affected = (tag.offset + d_length - 1) / d_length;
        decode_range(in, out[0], decoded, first_affected);
        decoded = first_affected;
        handle_tag(tag);
    }
    decode_range(in, out[0], decoded, count);

    for (size_t port = 0; port < in.size(); ++port)
        consume(port, int(port) < d_num_rx ? count * d_length : count);
    return count * output_multiple();
}

void decoding_block::decode_range(const gr_vector_const_void_star& in, void* out, size_t first,
                                  size_t end)
{
    if (first == end)
        return;
    for (int r = 0; r < d_num_rx; ++r)
        d_streams[r] = as_samples(in)[r] + first * d_length;
    const size_t bytes = output_multiple() * output_signature()->sizeof_stream_item(0);
    const erasures erased =
        decode(received::from_streams(d_streams.data()),
               d_csi_streams ? as_samples(in)[d_num_rx] + first * d_gains.size() : nullptr,
               end - first, static_cast<char*>(out) + first * bytes);

    if (erased.samples)
        d_warnings.warn("erasing codewords: the samples are not finite or are out of range");
    if (!erased.channel)
        return;
    if (d_csi_state == csi_state::none_yet)
        d_warnings.warn(
            "erasing codewords: no channel state yet from a csi tag, message or set_csi");
    else if (d_csi_state == csi_state::malformed)
        d_warnings.warn("erasing codewords: malformed csi, expected a c32vector of length ",
                        std::to_string(d_gains.size()));
    else
        d_warnings.warn("erasing codewords: the channel is zero, not finite or out of range");
}

} // namespace gr::stbc
