% A synthetic grid with one of everything that the importer has to get right.
function mpc = features
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
	1	3	0	0	0	0	1	1	0	230	1	1.1	0.9;
	2	1	140	0	10	0	1	1	0	230	1	1.1	0.9;	% a shunt
	3	1	-20	0	0	0	1	1	0	230	1	1.1	0.9;	% a negative load
	4	3	60	0	0	0	2	1	0	230	1	1.1	0.9;	% an island, behind a DC line
	5	4	99	0	0	0	2	1	0	230	1	1.1	0.9;	% out of service
];
mpc.gen = [
	1	0	0	0	0	1	100	1	300	0;
	2	0	0	0	0	1	100	1	200	15;
	3	0	0	0	0	1	100	0	500	0;
	4	0	0	0	0	1	100	1	100	0;
	3	0	0	0	0	1	100	1	0	-10;
];
mpc.gencost = [
	1	0	0	3	0	5	100	1005	200	3005	0	0;
	2	0	0	3	0.01	40	7	0	0	0	0	0;
	2	0	0	2	1	0	0	0	0	0	0	0;
	2	0	0	2	50	0	0	0	0	0	0	0;
	2	0	0	2	90	0	0	0	0	0	0	0;
];
mpc.branch = [
	1	2	0.01	0.1	0	0	0	0	0	0	1	-360	360;
	1	3	0.01	0.1	0	0	0	0	1.1	2	1	0	0;
	3	2	0	-0.02	0	500	0	0	0	0	1	-30	30;
	1	2	0.01	0.1	0	1	0	0	0	0	0	-360	360;
	2	5	0.01	0.1	0	0	0	0	0	0	1	-360	360;
];
mpc.dcline = [
	1	4	1	0	0	0	0	1	1	0	40	0	0	0	0	1	0.05;
];
mpc.bus_name = {'one % 1'; 'it''s two'; '}'; 'four'; 'five'};
