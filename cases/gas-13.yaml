# A gas market of 13 nodes and 12 Cournot suppliers, with congested pipelines (synthetic).
# Made by: eqrun generate gas --seed 1
version: 1
description: "Synthetic: 12 Cournot suppliers on 13 nodes and 46 pipelines."
nodes: [n0, n1, n2, n3, n4, n5, n6, n7, n8, n9, n10, n11, n12]
firms: [f0, f1, f2, f3, f4, f5, f6, f7, f8, f9, f10, f11]
plants:
  field0: {firm: f0, node: n1, capacity: 52357, cost: 33.447, quadratic_cost: 0.00062198}
  field1: {firm: f1, node: n10, capacity: 64435, cost: 52.485, quadratic_cost: 0.0009136}
  field2: {firm: f2, node: n7, capacity: 115210, cost: 66.424, quadratic_cost: 0.00043721}
  field3: {firm: f3, node: n9, capacity: 95669, cost: 74.65, quadratic_cost: 0.00049739}
  field4: {firm: f4, node: n12, capacity: 85039, cost: 20.01, quadratic_cost: 0.00046494}
  field5: {firm: f5, node: n4, capacity: 53411, cost: 23.625, quadratic_cost: 0.00075346}
  field6: {firm: f6, node: n5, capacity: 116360, cost: 34.175, quadratic_cost: 0.00043616}
  field7: {firm: f7, node: n8, capacity: 87819, cost: 24.688, quadratic_cost: 0.00066727}
  field8: {firm: f8, node: n0, capacity: 74180, cost: 34.19, quadratic_cost: 0.00072634}
  field9: {firm: f9, node: n2, capacity: 43691, cost: 62.683, quadratic_cost: 0.00062972}
  field10: {firm: f10, node: n11, capacity: 73174, cost: 30.073, quadratic_cost: 0.00073317}
  field11: {firm: f11, node: n6, capacity: 72908, cost: 78.355, quadratic_cost: 0.00061735}
demands:
  d0: {node: n0, intercept: 692.77, slope: 0.018038}
  d1: {node: n1, intercept: 558.14, slope: 0.014889}
  d2: {node: n2, intercept: 779.33, slope: 0.01003}
  d3: {node: n3, intercept: 795.88, slope: 0.023958}
  d4: {node: n4, intercept: 575.93, slope: 0.021038}
  d5: {node: n5, intercept: 583.34, slope: 0.014537}
  d6: {node: n6, intercept: 626.33, slope: 0.0054181}
  d7: {node: n7, intercept: 622.75, slope: 0.02929}
  d8: {node: n8, intercept: 549.91, slope: 0.023705}
  d9: {node: n9, intercept: 604.98, slope: 0.010232}
  d10: {node: n10, intercept: 766.75, slope: 0.0054207}
  d11: {node: n11, intercept: 556.23, slope: 0.029976}
  d12: {node: n12, intercept: 541.75, slope: 0.026226}
arcs:
  a0_1: {from: n0, to: n1, capacity: 27767, cost: 16.334, quadratic_cost: 0.00011517}
  a1_0: {from: n1, to: n0, capacity: 17272, cost: 16.334, quadratic_cost: 0.00030666}
  a1_2: {from: n1, to: n2, capacity: 4683.4, cost: 18.972, quadratic_cost: 0.0013252}
  a2_1: {from: n2, to: n1, capacity: 26021, cost: 18.972, quadratic_cost: 0.00022923}
  a1_3: {from: n1, to: n3, capacity: 10023, cost: 40.338, quadratic_cost: 0.00071829}
  a3_1: {from: n3, to: n1, capacity: 16756, cost: 40.338, quadratic_cost: 0.00033149}
  a1_4: {from: n1, to: n4, capacity: 23332, cost: 20.5, quadratic_cost: 0.00016028}
  a4_1: {from: n4, to: n1, capacity: 25130, cost: 20.5, quadratic_cost: 0.00025533}
  a3_5: {from: n3, to: n5, capacity: 24252, cost: 14.611, quadratic_cost: 0.00016321}
  a5_3: {from: n5, to: n3, capacity: 24664, cost: 14.611, quadratic_cost: 0.00016042}
  a5_6: {from: n5, to: n6, capacity: 5201.9, cost: 11.185, quadratic_cost: 0.0013987}
  a6_5: {from: n6, to: n5, capacity: 26255, cost: 11.185, quadratic_cost: 0.00028119}
  a5_7: {from: n5, to: n7, capacity: 15742, cost: 18.332, quadratic_cost: 0.00027761}
  a7_5: {from: n7, to: n5, capacity: 3191.5, cost: 18.332, quadratic_cost: 0.0019516}
  a7_8: {from: n7, to: n8, capacity: 22438, cost: 25.341, quadratic_cost: 0.00031989}
  a8_7: {from: n8, to: n7, capacity: 10611, cost: 25.341, quadratic_cost: 0.00038414}
  a8_9: {from: n8, to: n9, capacity: 20262, cost: 11.387, quadratic_cost: 0.00034672}
  a9_8: {from: n9, to: n8, capacity: 29019, cost: 11.387, quadratic_cost: 0.00012932}
  a8_10: {from: n8, to: n10, capacity: 16020, cost: 22.768, quadratic_cost: 0.00046652}
  a10_8: {from: n10, to: n8, capacity: 14413, cost: 22.768, quadratic_cost: 0.00041265}
  a9_11: {from: n9, to: n11, capacity: 3661.2, cost: 20.59, quadratic_cost: 0.0017391}
  a11_9: {from: n11, to: n9, capacity: 27815, cost: 20.59, quadratic_cost: 0.00025648}
  a9_12: {from: n9, to: n12, capacity: 26909, cost: 34.131, quadratic_cost: 0.00023419}
  a12_9: {from: n12, to: n9, capacity: 9629.9, cost: 34.131, quadratic_cost: 0.00071056}
  a0_2: {from: n0, to: n2, capacity: 8715.2, cost: 21.93, quadratic_cost: 0.00082114}
  a2_0: {from: n2, to: n0, capacity: 4693.4, cost: 21.93, quadratic_cost: 0.0015186}
  a3_6: {from: n3, to: n6, capacity: 7441.7, cost: 17.879, quadratic_cost: 0.00065519}
  a6_3: {from: n6, to: n3, capacity: 11552, cost: 17.879, quadratic_cost: 0.00055892}
  a2_4: {from: n2, to: n4, capacity: 7821.4, cost: 24.166, quadratic_cost: 0.00063688}
  a4_2: {from: n4, to: n2, capacity: 3157.3, cost: 24.166, quadratic_cost: 0.0013659}
  a6_7: {from: n6, to: n7, capacity: 14372, cost: 20.375, quadratic_cost: 0.00024559}
  a7_6: {from: n7, to: n6, capacity: 20095, cost: 20.375, quadratic_cost: 0.00024395}
  a7_10: {from: n7, to: n10, capacity: 22583, cost: 23.149, quadratic_cost: 0.00027761}
  a10_7: {from: n10, to: n7, capacity: 14643, cost: 23.149, quadratic_cost: 0.00050103}
  a8_11: {from: n8, to: n11, capacity: 20068, cost: 22.77, quadratic_cost: 0.00035138}
  a11_8: {from: n11, to: n8, capacity: 12228, cost: 22.77, quadratic_cost: 0.00046764}
  a11_12: {from: n11, to: n12, capacity: 8300, cost: 37.141, quadratic_cost: 0.00096153}
  a12_11: {from: n12, to: n11, capacity: 9566.8, cost: 37.141, quadratic_cost: 0.00044783}
  a0_4: {from: n0, to: n4, capacity: 4976.1, cost: 31.586, quadratic_cost: 0.00086192}
  a4_0: {from: n4, to: n0, capacity: 23604, cost: 31.586, quadratic_cost: 0.00027493}
  a3_7: {from: n3, to: n7, capacity: 6474.2, cost: 27.44, quadratic_cost: 0.00075395}
  a7_3: {from: n7, to: n3, capacity: 14365, cost: 27.44, quadratic_cost: 0.0004403}
  a4_7: {from: n4, to: n7, capacity: 15310, cost: 26.705, quadratic_cost: 0.0003875}
  a7_4: {from: n7, to: n4, capacity: 25671, cost: 26.705, quadratic_cost: 0.00025836}
  a9_10: {from: n9, to: n10, capacity: 12855, cost: 27.357, quadratic_cost: 0.00040778}
  a10_9: {from: n10, to: n9, capacity: 12928, cost: 27.357, quadratic_cost: 0.0002745}
