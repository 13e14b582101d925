// SPDX-License-Identifier: GPL-3.0-or-later
#include "ports.h"

#include <gnuradio/block_detail.h>

namespace gr::stbc
{

const std::vector<tag_t>& tag_reader::read(gr::block& reader, int inputs, size_t count)
{
    const auto by_offset = [](const tag_t& a, const tag_t& b) { return a.offset < b.offset; };
    d_merged.clear();
    for (int input = 0; input < inputs; ++input) {
        const uint64_t first = reader.nitems_read(input);
        reader.detail()->get_tags_in_range(d_found, input, first, first + count,
                                           reader.unique_id());
        const size_t known = d_merged.size();
        for (tag_t& tag : d_found) {
            tag.offset -= first;
            const auto [begin, end] =
                std::equal_range(d_merged.begin(), d_merged.begin() + known, tag, by_offset);
            const bool shared = std::any_of(begin, end, [&](const tag_t& other) {
                return other.key == tag.key && pmt::equal(other.value, tag.value);
            });
            // Channel state is read from stream 0 alone.
            if (!shared && (input == 0 || !is_channel_state(tag)))
                d_merged.push_back(tag);
        }
        if (!std::is_sorted(d_merged.begin(), d_merged.end(), by_offset))
            std::stable_sort(d_merged.begin(), d_merged.end(), by_offset);
    }
    return d_merged;
}

void write_tag(gr::block& writer, int outputs, size_t offset, tag_t tag)
{
    for (int output = 0; output < outputs; ++output) {
        tag.offset = writer.nitems_written(output) + offset;
        writer.detail()->add_item_tag(output, tag);
    }
}

void write_tag(gr::block& writer, int outputs, size_t offset, const pmt::pmt_t& key,
               const pmt::pmt_t& value)
{
    tag_t tag;
    tag.key = key;
    tag.value = value;
    tag.srcid = pmt::PMT_F;
    write_tag(writer, outputs, offset, std::move(tag));
}

const pmt::pmt_t& csi_key()
{
    static const pmt::pmt_t key = pmt::intern("csi");
    return key;
}

const pmt::pmt_t& noise_variance_key()
{
    static const pmt::pmt_t key = pmt::intern("noise_variance");
    return key;
}

} // namespace gr::stbc
