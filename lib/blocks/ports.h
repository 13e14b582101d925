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

const pmt::pmt_t& csi_key();
const pmt::pmt_t& noise_variance_key();

inline bool is_channel_state(const tag_t& tag)
{
    return tag.key == csi_key() || tag.key == noise_variance_key();
}

} // namespace gr::stbc
