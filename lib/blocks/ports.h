// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/io_signature.h>

// Streams and their tags, for blocks with one stream an antenna.
namespace gr::stbc
{

//! `count` complex streams, then one whose items are `gains` complex values, unless that is zero.
inline io_signature::sptr antenna_ports(int count, int gains = 0)
{
    std::vector<int> sizes(count, sizeof(gr_complex));
    if (gains)
        sizes.push_back(gains * sizeof(gr_complex));
    return io_signature::makev(sizes.size(), sizes.size(), sizes);
}

inline const gr_complex* const* as_samples(const gr_vector_const_void_star& items)
{
    return reinterpret_cast<const gr_complex* const*>(items.data());
}

inline gr_complex* const* as_samples(const gr_vector_void_star& items)
{
    return reinterpret_cast<gr_complex* const*>(items.data());
}

inline size_t fewest(const gr_vector_int& items)
{
    return *std::min_element(items.begin(), items.end());
}

inline size_t write_zeros(gr_vector_void_star& out, size_t offset, size_t count)
{
    for (size_t port = 0; port < out.size(); ++port)
        std::fill_n(as_samples(out)[port] + offset, count, 0);
    return count;
}

//! The scheduler offers no more room than the fullest output has, in items, and by default a stream
//! of channels holds few.
inline void make_room_for_channels(gr::block& writer, int port, int gains)
{
    writer.set_min_output_buffer(port, std::min(8192, (1 << 20) / gains));
}

//! Reads the tags of several inputs as those of one: a tag that they share counts once.
class tag_reader
{
public:
    //! Those on the next `count` items, in order, with offsets counted from the first item.
    const std::vector<tag_t>& read(gr::block& reader, int inputs, size_t count);

private:
    std::vector<tag_t> d_merged, d_found;
};

//! Puts the tag `offset` items after those already written, on each of the first `outputs`.
void write_tag(gr::block& writer, int outputs, size_t offset, tag_t tag);
void write_tag(gr::block& writer, int outputs, size_t offset, const pmt::pmt_t& key,
               const pmt::pmt_t& value);

const pmt::pmt_t& csi_key();
const pmt::pmt_t& noise_variance_key();

inline bool is_channel_state(const tag_t& tag)
{
    return tag.key == csi_key() || tag.key == noise_variance_key();
}

} // namespace gr::stbc
