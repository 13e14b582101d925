id: stbc_soft_decoder
label: STBC Soft Decoder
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
-   id: noise_variance
    label: Noise Variance
    dtype: real
    default: '1.0'
-   id: scale
    label: Scale
    dtype: real
    default: '1.0'
    hide: ${ 'part' if scale == 1 else 'none' }
-   id: clip
    label: Clip
    dtype: real
    default: '0'
    hide: ${ 'none' if clip else 'part' }
-   id: exact
    label: LLRs
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: [Exact, Approximate]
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
-   label: llr
    domain: stream
    dtype: float

asserts:
- ${ isinstance(code, stbc.Code) }
- ${ 1 <= num_rx <= 64 }
- ${ not exact or stbc.joint_bits(code, constellation, soft=True) <= stbc._native.MAX_JOINT_BITS }
- ${ noise_variance > 0 }
- ${ scale > 0 }
- ${ clip >= 0 }

templates:
    imports: from gnuradio import stbc
    make: |-
        ${implementation.module}.soft_decoder(${code}, ${constellation}, ${num_rx}, '${csi}',
            ${noise_variance}, scale=${scale}, clip=${clip}, vector=${vector}, exact=${exact})
    callbacks:
    - set_noise_variance(${noise_variance})

documentation: |-
    Gives a max-log log-likelihood ratio (LLR) for each bit. Positive means 1, and the most significant bit comes first, as gr-fec expects.

    LLRs: Exact ones are slow for large groups, and are refused above 24 bits decided jointly. Approximate ones are much faster there and have no such limit, but need the true Noise Variance. Groups of up to 8 bits get exact LLRs either way.

    Noise Variance is that of one complex sample, 10**(-snr_db/10); a `noise_variance` tag on rx0 replaces it. LLRs are multiplied by Scale and limited to +-Clip (0 for no limit).

    The STBC LDPC Decoder needs no Scale or Clip. gr-fec's decoders each need their own settings.
    Convolutional: Scale 0.2 and Clip 2.6, as larger values saturate or wrap.
    LDPC: no Clip, and a Scale of Sigma**2 / 2, which is Scale 0.125 at its default Sigma. From GNU Radio 3.10.8 it has no Sigma, and wants Scale 1.

    Channel state is num_tx * num_rx gains, row-major, for Y = S H + N.
    Tag or message: a `csi` tag on rx0 applies from the first codeword that starts at or after it. The csi port takes the same vector. A nested list there is read as [rx][tx].
    Stream: port h carries one channel for each codeword. Use it when the channel changes that often.

    Erased codewords have LLR 0.

    Implementation: the Python reference gives the same results in plain NumPy. It is slow, but easy to read and change.

    Antenna Ports: with One vector, each item holds a sample of every antenna. You can then change the code without rewiring.

file_format: 1
