id: stbc_ldpc_decoder
label: STBC LDPC Decoder
category: '[STBC]'
flags: [python]

parameters:
-   id: k
    label: Message Bits (k)
    dtype: int
    default: '1024'
-   id: 'n'
    label: Sent Bits (n)
    dtype: int
    default: '2048'
-   id: iterations
    label: Iterations
    dtype: int
    default: '25'
    hide: part

inputs:
-   label: llr
    domain: stream
    dtype: float

outputs:
-   label: bits
    domain: stream
    dtype: byte

asserts:
- ${ 1 <= k <= 8448 }
- ${ not 1 <= k <= 8448 or stbc._native.ldpc_fewest_sent_bits(k) <= n <= 2**24 }
- ${ 1 <= iterations <= 1000 }

templates:
    imports: from gnuradio import stbc
    make: stbc.ldpc_decoder(${k}, ${n}, ${iterations})

documentation: |-
    Decodes every n log-likelihood ratios (LLRs) to k bits, one in each byte. k and n must be those of the STBC LDPC Encoder, and the input must begin at the start of a word.

    A positive LLR means 1, and 0 means unknown. Their scale does not matter, so the STBC Soft Decoder needs no Scale or Clip.

    Iterations is a limit: decoding stops as soon as a word's parity checks hold. A word that fails gives the decoder's best guess, and its first bit carries the tag ldpc_failed.

file_format: 1
