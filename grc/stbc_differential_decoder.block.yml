id: stbc_differential_decoder
label: STBC Differential Decoder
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
-   id: memory
    label: Memory
    dtype: real
    default: '0.7'
    hide: part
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

outputs:
-   label: out
    domain: stream
    dtype: byte

asserts:
- ${ isinstance(code, stbc.Code) }
- ${ code.block_length == code.num_tx }
- ${ 1 <= num_rx <= 64 }
- ${ 0 <= memory < 1 }
- ${ stbc.joint_bits(code, constellation) <= stbc._native.MAX_JOINT_BITS }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.differential_decoder(${code}, ${constellation}, ${num_rx}, memory=${memory}, vector=${vector})

documentation: |-
    Decodes the Differential Encoder's signal by decision feedback, which is not maximum likelihood. It needs no channel state. Each output byte is an index into the constellation's points.

    The input must begin at the start of a codeword. That first codeword is the reference, and gives no output.

    Memory is the weight of earlier codewords in the channel estimate, from 0 to below 1. Use a larger value for a slow channel, and a smaller one for a fast channel.

    A codeword whose samples are zero or not finite comes out as index 0, with a warning, and so does the next. Tags other than channel state pass through.

    Antenna Ports: with One vector, each item holds a sample of every antenna. You can then change the code without rewiring.

file_format: 1
