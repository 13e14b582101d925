id: stbc_pilot_inserter
label: STBC Pilot Inserter
category: '[STBC]'
flags: [python]

parameters:
-   id: num_tx
    label: Transmit Antennas
    dtype: int
    default: code.num_tx
-   id: period
    label: Period (samples)
    dtype: int
    default: 64 * code.block_length
-   id: pilot_length
    label: Pilot Length
    dtype: int
    default: '0'
    hide: ${ 'none' if pilot_length else 'part' }
-   id: frame_tag
    label: Frame Tag
    dtype: string
    default: frame_start
    hide: part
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
    multiplicity: ${ 1 if vector else num_tx }
    vlen: ${ num_tx if vector else 1 }

outputs:
-   label: tx
    domain: stream
    dtype: complex
    multiplicity: ${ 1 if vector else num_tx }
    vlen: ${ num_tx if vector else 1 }

asserts:
- ${ 1 <= num_tx <= 64 }
- ${ period >= 1 }
- ${ pilot_length == 0 or num_tx <= pilot_length <= 16384 }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.pilot_inserter(${num_tx}, ${period}, ${pilot_length}, ${frame_tag}, vector=${vector})

documentation: |-
    Puts orthogonal pilots before every Period samples of the encoder's streams. Period must be a multiple of code.block_length.

    A Pilot Length of 0 means 8 samples for each antenna, which needs about 0.5 dB more SNR than a known channel. The first pilot of each frame carries the Frame Tag.

    Antenna Ports: with One vector, each item holds a sample of every antenna. You can then change the code without rewiring.

file_format: 1
