id: stbc_decoder
label: STBC Decoder
category: '[STBC]'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
-   id: constellation
    label: Constellation
    dtype: raw
    default: constellation
-   id: num_rx
    label: Receive Antennas
    dtype: int
    default: '1'
-   id: csi
    label: Channel State
    dtype: enum
    default: tag
    options: [tag, stream]
    option_labels: [Tag or message, Stream]
-   id: vector
    label: Antenna Ports
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: [One for each, One vector]
    hide: part
-   id: implementation
    label: Implementation
    dtype: enum
    default: cpp
    options: [cpp, python]
    option_labels: [C++, Python reference]
    option_attributes: {module: [stbc, stbc.reference]}
    hide: part

inputs:
-   label: rx
    domain: stream
    dtype: complex
    multiplicity: ${ 1 if vector else num_rx }
    vlen: ${ num_rx if vector else 1 }
-   label: h
    domain: stream
    dtype: complex
    vlen: ${ code.num_tx * num_rx }
    hide: ${ csi != 'stream' }
-   id: csi
    domain: message
    optional: true
    hide: ${ csi != 'tag' }

outputs:
-   label: out
    domain: stream
    dtype: byte

asserts:
- ${ isinstance(code, stbc.Code) }
- ${ 1 <= num_rx <= 64 }
- ${ stbc.joint_bits(code, constellation) <= stbc._native.MAX_JOINT_BITS }

templates:
    imports: from gnuradio import stbc
    make: |-
        ${implementation.module}.decoder(${code}, ${constellation}, ${num_rx}, '${csi}', vector=${vector})

documentation: |-
    Exact maximum-likelihood decisions. Each output byte is an index into the constellation's points.

    Channel state is num_tx * num_rx gains, row-major, for Y = S H + N.
    Tag or message: a `csi` tag on rx0 applies from the first codeword that starts at or after it. The csi port takes the same vector. A nested list there is read as [rx][tx].
    Stream: port h carries one channel for each codeword. Use it when the channel changes that often.

    Codewords with no usable channel, or with samples that are not finite, come out as index 0, with a warning. Other tags pass through.

    Implementation: the Python reference gives the same results in plain NumPy. It is slow, but easy to read and change.

    Antenna Ports: with One vector, each item holds a sample of every antenna. You can then change the code without rewiring.

file_format: 1
