id: stbc_packet_rx
label: STBC Packet Receiver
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
-   id: fft_size
    label: FFT Size
    dtype: int
    default: '64'
-   id: cp_len
    label: Cyclic Prefix
    dtype: int
    default: '16'
-   id: fec
    label: Error Correction
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']

inputs:
-   label: rx
    domain: stream
    dtype: complex
    multiplicity: ${ num_rx }

outputs:
-   id: pdus
    domain: message
    optional: true

asserts:
- ${ isinstance(code, stbc.Code) }
- ${ max(map(len, code.groups)) * constellation.bits_per_symbol() / 2 <= 24 }
- ${ fft_size in (64, 128, 256, 512, 1024, 2048) }
- ${ 4 <= cp_len <= fft_size / 2 }
- ${ 1 <= num_rx <= 64 }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.packet_rx(${code}, ${constellation}, ${num_rx},
            fft_size=${fft_size}, cp_len=${cp_len}, fec=${fec})

documentation: |-
    Samples of each antenna in; a PDU out for each packet whose CRC holds. The settings must be the transmitter's.

    It finds timing, gain, DC, channel, and a carrier offset of up to 5% of the sample rate by itself.

    Metadata: length, snr_db, carrier_offset (cycles a sample), sample_offset, and channel (carriers x transmit x receive antennas). A Function Probe can read packets_seen and packets_failed.

file_format: 1
