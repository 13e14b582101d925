// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "binder.h"

#include <gnuradio/block.h>

namespace gr::stbc
{

template <class Block>
using block_class = py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>;

} // namespace gr::stbc
