function mpc = triangle
% Three buses and three equal lines. Line 1-3 holds the cheap plant to 120 MW, so the prices are 10, 20 and 30.
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
	1	3	0	0	0	0	1	1	0	230	1	1.1	0.9;
	2	2	0	0	0	0	1	1	0	230	1	1.1	0.9;
	3	1	170	0	10	0	1	1	0	230	1	1.1	0.9;
];
mpc.gen = [
	1	0	0	0	0	1	100	1	300	0;
	2	0	0	0	0	1	100	1	300	0;
	3	0	0	0	0	1	100	0	300	0; % out of service
];
mpc.branch = [
	1	2	0	0.1	0	0	0	0	0	0	1;
	1	3	0	0.1	0	100	0	0	0	0	1;
	2	3	0	0.1	0	0	0	0	0	0	1;
];
mpc.gencost = [
	2	0	0	2	10	0	0	0	0	0;
	1	0	0	3	0	0	20	300	300	5900;
	2	0	0	2	1	0	0	0	0	0;
];
