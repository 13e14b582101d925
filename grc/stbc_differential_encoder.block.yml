id: stbc_differential_encoder
label: STBC Differential Encoder
category: '[STBC]'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
-   id: vector
    label: Antenna Ports
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: [One for each, One vector]
    hide: part

inputs:
-   label: in
    domain: stream
    dtype: complex

outputs:
-   label: tx
    domain: stream
    dtype: complex
    multiplicity: ${ 1 if vector else code.num_tx }
    vlen: ${ code.num_tx if vector else 1 }

asserts:
- ${ isinstance(code, stbc.Code) }
- ${ code.block_length == code.num_tx }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.differential_encoder(${code}, vector=${vector})

documentation: |-
    Encodes complex symbols differentially, into a stream for each transmit antenna. The receiver then needs no pilots and no channel state. The code must be square: as many samples in a codeword as antennas.

    The stream begins with one reference codeword. Then every code.num_symbols inputs make code.block_length samples. Tags go to every output.

    Antenna Ports: with One vector, each item holds a sample of every antenna. You can then change the code without rewiring.

file_format: 1
