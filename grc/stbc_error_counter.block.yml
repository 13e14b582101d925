id: stbc_error_counter
label: STBC Error Counter
category: '[STBC]'
flags: [python]

parameters:
-   id: bits_per_symbol
    label: Bits per Symbol
    dtype: int
    default: constellation.bits_per_symbol()
-   id: window
    label: Window (symbols)
    dtype: int
    default: '0'

inputs:
-   label: sent
    domain: stream
    dtype: byte
-   label: decided
    domain: stream
    dtype: byte
-   id: reset
    domain: message
    optional: true

outputs:
-   label: ber
    domain: stream
    dtype: float
    optional: true

asserts:
- ${ 1 <= bits_per_symbol <= 8 }
- ${ 0 <= window <= 2**26 }

templates:
    imports: from gnuradio import stbc
    make: |-
        stbc.error_counter(${bits_per_symbol}, ${window})

documentation: |-
    Counts the bits in which two byte streams differ. Only the low Bits per Symbol of each byte count.

    The output has a float for each symbol, for a QT GUI Number Sink. It is the bit error rate over the latest Window symbols. With Window 0, it is the rate since the last reset. The output may be left unconnected.

    A Function Probe or a Python Snippet can read the totals bits(), errors() and ber(). Any message on the reset port sets them to zero.

file_format: 1
