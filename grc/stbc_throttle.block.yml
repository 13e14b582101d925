id: stbc_throttle
label: STBC Throttle
category: '[STBC]'
flags: [throttle, python]

parameters:
-   id: type
    label: Type
    dtype: enum
    default: byte
    options: [byte, complex]
    option_attributes: {size: [gr.sizeof_char, gr.sizeof_gr_complex]}
    hide: part
-   id: samples_per_second
    label: Items a Second
    dtype: real
    default: 500e3
-   id: vlen
    label: Vector Length
    dtype: int
    default: '1'
    hide: ${ 'part' if vlen == 1 else 'none' }

inputs:
-   domain: stream
    dtype: ${ type }
    vlen: ${ vlen }

outputs:
-   domain: stream
    dtype: ${ type }
    vlen: ${ vlen }

asserts:
- ${ samples_per_second > 0 }
- ${ vlen >= 1 }

templates:
    imports: from gnuradio import blocks
    make: |-
        blocks.throttle(${type.size} * ${vlen}, ${samples_per_second})
    callbacks:
    - set_sample_rate(${samples_per_second})

documentation: |-
    Limits the speed of a simulation, so that its window can keep up. Never use it with a radio.

    Items a Second is the rate. An item is Vector Length values of the chosen Type.

    This is GNU Radio's own throttle. Early versions of Companion 3.10 have only one Throttle block, and later versions deprecate it. A flowgraph with this block opens without a warning in all of them.

file_format: 1
