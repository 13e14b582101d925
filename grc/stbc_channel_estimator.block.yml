id: stbc_channel_estimator
label: STBC Channel Estimator
category: '[STBC]'
flags: [python]

parameters:
-   id: num_tx
    label: Transmit Antennas
    dtype: int
    default: code.num_tx
-   id: num_rx
    label: Receive Antennas
    dtype: int
    default: '1'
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
-   id: wait_for_tag
    label: Wait for Tag
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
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
    dtype: complex
    multiplicity: ${ 1 if vector else num_rx }
    vlen: ${ num_rx if vector else 1 }

asserts:
- ${ 1 <= num_tx <= 64 }
- ${ 1 <= num_rx <= 64 }
- ${ period >= 1 }
- ${ pilot_length == 0 or num_tx <= pilot_length <= 16384 }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.channel_estimator(${num_tx}, ${num_rx}, ${period}, ${pilot_length}, ${frame_tag}, ${wait_for_tag}, vector=${vector})

documentation: |-
    Removes the Pilot Inserter's pilots, and tags the data with `csi` and `noise_variance` for the STBC Decoder or Soft Decoder. It needs flat fading, one sample a symbol and no carrier offset.

    A Frame Tag marks the first pilot of a frame, and the block realigns on it. If the tag comes before the current frame has ended, the missing codewords are output as erased. Without tags, frames are counted from the first sample. With Wait for Tag, everything before the first tag is dropped.

    Antenna Ports: with One vector, each item holds a sample of every antenna. You can then change the code without rewiring.

file_format: 1
