id: stbc_combiner
label: STBC Combiner
category: '[STBC]'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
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
    default: '0'
-   id: vector
    label: Antenna Ports
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: [One for each, One vector]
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
    dtype: complex

asserts:
- ${ isinstance(code, stbc.Code) }
- ${ 1 <= num_rx <= 64 }
- ${ noise_variance >= 0 }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.combiner(${code}, ${num_rx}, '${csi}', ${noise_variance}, vector=${vector})
    callbacks:
    - set_noise_variance(${noise_variance})

documentation: |-
    Linear estimates of the symbols, for a constellation display or for GNU Radio's own blocks. For an orthogonal code this is the classical combiner, and the nearest point to its output is the maximum-likelihood decision. For other codes the STBC Decoder makes fewer errors.

    Noise Variance is that of one complex sample, 10**(-snr_db/10). That value gives the unbiased MMSE estimate, and 0 gives zero forcing. A `noise_variance` tag on rx0 replaces it.

    Channel state and tags are as for the STBC Decoder. Codewords with no usable channel, or with samples that are not finite, come out as zeros, with a warning.

    Antenna Ports: with One vector, each item holds a sample of every antenna. You can then change the code without rewiring.

file_format: 1
