id: stbc_constellation
label: STBC Constellation
category: '[STBC]'
flags: [show_id, not_dsp, python]

parameters:
-   id: family
    label: Family
    dtype: enum
    default: qam
    options: [qam, psk]
    option_labels: [QAM, PSK]
-   id: order
    label: Points
    dtype: int
    default: '4'

value: >-
    ${ stbc.qam(order) if family == 'qam' else stbc.psk(order) }

templates:
    imports: from gnuradio import stbc
    var_make: |-
        self.${id} = ${id} = stbc.${family}(${order})
    callbacks:
    - self.set_${id}(stbc.${family}(${order}))

documentation: |-
    A GNU Radio constellation object with unit power and Gray labels. The Family is QAM, with 4 to 256 Points, or PSK, with 2 to 16.

    Give its ID to GNU Radio's Constellation Encoder and to the STBC decoders. GNU Radio's own constellation objects work with them too.

file_format: 1
