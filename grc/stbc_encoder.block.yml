id: stbc_encoder
label: STBC Encoder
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
-   id: implementation
    label: Implementation
    dtype: enum
    default: cpp
    options: [cpp, python]
    option_labels: [C++, Python reference]
    option_attributes: {module: [stbc, stbc.reference]}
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

templates:
    imports: from gnuradio import stbc
    make: |-
        ${implementation.module}.encoder(${code}, vector=${vector})

documentation: |-
    Encodes complex symbols with a space-time block code, into a stream for each transmit antenna.

    Every code.num_symbols inputs make code.block_length samples on each output. Tags go to every output.

    Implementation: the Python reference gives the same results in plain NumPy. It is slow, but easy to read and change.

    Antenna Ports: with One vector, each item holds a sample of every antenna. You can then change the code without rewiring.

file_format: 1
