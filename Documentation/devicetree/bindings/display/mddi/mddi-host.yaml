# SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/display/mddi/mddi-host.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Common properties of MDDI host controllers

maintainers:
  - Mddifor maintainers <maintainers@users.noreply.mddifor.example>

description:
  MDDI is a packet link between a host and a display. The client reports its own
  size and abilities, so these properties describe only the board and the cable.

properties:
  $nodename:
    pattern: "^mddi(@[0-9a-f]+)?$"

  client-supply:
    description: The client's supply, MDDI_Pwr.

  post-power-on-delay-ms:
    description: Time from the supply coming on until the client listens.
    maximum: 1000
    default: 10

  detect-gpios:
    description:
      Active while a client is plugged in. It must be able to interrupt on both
      edges.
    maxItems: 1

  data-pairs:
    description: Data pairs that the board wires to the client.
    $ref: /schemas/types.yaml#/definitions/uint32
    enum: [1, 2, 4, 8]
    default: 1

  max-pair-rate-bps:
    description:
      Highest forward bit rate on each pair. The default is the controller's.
    minimum: 1000
    maximum: 450000000

  max-reverse-pair-rate-bps:
    description: Highest reverse bit rate on each pair.
    minimum: 1000
    maximum: 450000000
    default: 50000000

required:
  - client-supply

additionalProperties: true
