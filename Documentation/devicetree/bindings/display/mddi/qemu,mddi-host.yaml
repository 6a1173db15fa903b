# SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/display/mddi/qemu,mddi-host.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: MDDI reference host controller

maintainers:
  - Mddifor maintainers <maintainers@users.noreply.mddifor.example>

description:
  An MDDI host with descriptor rings and a pixel engine, as QEMU's mddi-host
  device emulates it.

allOf:
  - $ref: mddi-host.yaml#

properties:
  compatible:
    const: qemu,mddi-host

  reg:
    maxItems: 1

  interrupts:
    maxItems: 1

  clocks:
    items:
      - description: Reference clock, 10 to 100 MHz

  resets:
    maxItems: 1

  phys:
    maxItems: 1

  dma-coherent: true

required:
  - compatible
  - reg
  - interrupts
  - clocks
  - resets
  - phys

unevaluatedProperties: false

examples:
  - |
    #include <dt-bindings/gpio/gpio.h>
    #include <dt-bindings/interrupt-controller/arm-gic.h>

    mddi@c000000 {
        compatible = "qemu,mddi-host";
        reg = <0x0c000000 0x1000>;
        interrupts = <GIC_SPI 112 IRQ_TYPE_LEVEL_HIGH>;
        clocks = <&mddi_clk>;
        resets = <&mddi_reset 0>;
        phys = <&mddi_phy>;
        client-supply = <&mddi_pwr>;
        detect-gpios = <&gpio 2 GPIO_ACTIVE_HIGH>;
        max-pair-rate-bps = <400000000>;
    };
