id: stbc_encoder
label: STBC Encoder
category: '[STBC]'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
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
    multiplicity: ${ code.num_tx }

asserts:
- ${ isinstance(code, stbc.Code) }

templates:
    imports: from gnuradio import stbc
    make: |-
        ${implementation.module}.encoder(${code})

documentation: |-
    Complex symbols in, one stream for each transmit antenna out.

    Every code.num_symbols inputs make code.block_length samples on each output. Tags go to every output.

file_format: 1
