id: stbc_fading_channel
label: STBC Fading Channel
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
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: '10'
-   id: coherence
    label: Coherence (samples)
    dtype: int
    default: code.block_length
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part
-   id: csi
    label: Channel State
    dtype: enum
    default: tag
    options: [tag, stream, none]
    option_labels: [Tag, Stream, None]
-   id: doppler
    label: Doppler / Sample Rate
    dtype: real
    default: '0'
    category: Fading
    hide: ${ 'part' if str(doppler) == '0' else 'none' }
-   id: k_factor
    label: Rician K (linear)
    dtype: real
    default: '0'
    category: Fading
    hide: ${ 'part' if str(k_factor) == '0' else 'none' }
-   id: tx_correlation
    label: Transmit Correlation
    dtype: raw
    default: '0'
    category: Fading
    hide: ${ 'part' if str(tx_correlation) == '0' else 'none' }
-   id: rx_correlation
    label: Receive Correlation
    dtype: raw
    default: '0'
    category: Fading
    hide: ${ 'part' if str(rx_correlation) == '0' else 'none' }
-   id: tap_powers
    label: Tap Powers (linear)
    dtype: real_vector
    default: '[1]'
    category: Fading
    hide: ${ 'none' if len(tap_powers) > 1 else 'part' }

inputs:
-   label: tx
    domain: stream
    dtype: complex
    multiplicity: ${ num_tx }

outputs:
-   label: rx
    domain: stream
    dtype: complex
    multiplicity: ${ num_rx }
-   label: h
    domain: stream
    dtype: complex
    vlen: ${ num_tx * num_rx }
    hide: ${ csi != 'stream' }

asserts:
- ${ 1 <= num_tx <= 64 }
- ${ 1 <= num_rx <= 64 }
- ${ coherence >= 1 }
- ${ 0 <= doppler <= 0.5 }
- ${ k_factor >= 0 }
- ${ csi == 'none' or not any(tap_powers[1:]) }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.fading_channel(${num_tx}, ${num_rx}, ${snr_db}, ${coherence}, ${seed}, '${csi}',
            doppler=${doppler}, k_factor=${k_factor}, tx_correlation=${tx_correlation},
            rx_correlation=${rx_correlation}, tap_powers=${tap_powers})
    callbacks:
    - set_snr_db(${snr_db})

documentation: |-
    Y = S H + N, with a new H every Coherence samples. Make that a multiple of code.block_length, and equal to it when the channel state is a stream.

    The SNR is that at each receive antenna for a total transmit power of 1. It can change while the flowgraph runs.

    Channel State: the true H leaves as a `csi` tag on rx0, on port h, or not at all.

    Doppler: 0 for independent blocks, else the greatest shift over the sample rate, with Clarke's spectrum. Correlation: that of neighbouring antennas, or a whole matrix. Tap Powers: taps one sample apart; more than one needs Channel State None.

file_format: 1
