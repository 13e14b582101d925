id: stbc_ldpc_encoder
label: STBC LDPC Encoder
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

inputs:
-   label: bits
    domain: stream
    dtype: byte

outputs:
-   label: coded
    domain: stream
    dtype: byte

asserts:
- ${ 1 <= k <= 8448 }
- ${ not 1 <= k <= 8448 or stbc._native.ldpc_fewest_sent_bits(k) <= n <= 2**24 }

templates:
    imports: from gnuradio import stbc
    make: stbc.ldpc_encoder(${k}, ${n})

documentation: |-
    Encodes every k bits as n, with the LDPC code of 5G (3GPP TS 38.212). Each byte holds one bit, so put Unpack K Bits before it if your bytes are packed, and Pack K Bits after it to make symbols.

    k is from 1 to 8448, and longer words need less SNR. From k = 40 on, any rate k / n up to 5/6 is allowed.

    An incomplete last word gives no output. Tags keep their relative position in their word.

file_format: 1
