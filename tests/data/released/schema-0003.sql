CREATE TABLE alembic_version (
    version_num character varying(32) NOT NULL
);
CREATE TABLE answers (
    actor text NOT NULL,
    key text NOT NULL,
    request_digest text NOT NULL,
    answer text NOT NULL,
    stored_at bigint
);
CREATE TABLE decisions (
    experiment_id integer NOT NULL,
    decision text NOT NULL
);
CREATE TABLE deletions (
    id integer NOT NULL,
    deletion text NOT NULL
);
CREATE SEQUENCE deletions_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE deletions_id_seq OWNED BY deletions.id;
CREATE TABLE entries (
    experiment_id integer NOT NULL,
    number integer NOT NULL,
    kind text NOT NULL,
    entry text NOT NULL
);
CREATE TABLE experiments (
    id integer NOT NULL,
    name text NOT NULL,
    protocol text NOT NULL,
    tallies text NOT NULL,
    last_entry integer NOT NULL,
    last_observation integer NOT NULL,
    finalized boolean NOT NULL,
    course text DEFAULT '{}'::text NOT NULL,
    archived boolean DEFAULT false NOT NULL
);
CREATE SEQUENCE experiments_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE experiments_id_seq OWNED BY experiments.id;
CREATE TABLE observations (
    experiment_id integer NOT NULL,
    number integer NOT NULL,
    cell integer NOT NULL,
    recorded_value double precision NOT NULL,
    value double precision,
    sample text,
    details text
);
CREATE TABLE sources (
    experiment_id integer NOT NULL,
    number integer NOT NULL,
    source text NOT NULL
);
CREATE TABLE tokens (
    name text NOT NULL,
    digest text NOT NULL,
    role text NOT NULL,
    created_at text NOT NULL,
    revoked_at text,
    expires_at text
);
ALTER TABLE ONLY deletions ALTER COLUMN id SET DEFAULT nextval('deletions_id_seq'::regclass);
ALTER TABLE ONLY experiments ALTER COLUMN id SET DEFAULT nextval('experiments_id_seq'::regclass);
INSERT INTO alembic_version VALUES ('0003');
INSERT INTO answers VALUES ('sample', 'kept', '393168d765a36e9a356e878ccb4d35851053703c868a5340ab5c67a3643aa7b6', 'eJyrVkqtKEgtysxNzStRsoo20jExsDAyNTIyNjCM1VFKy0zNSSlWsqpWSkxJSU1RsjICiRUVl8RnAjlmhjpKOYkwjlFtLQCiARfb', 1797809415);
INSERT INTO decisions VALUES (1, '{"question":"spread","rules":2,"procedure":"two_stage","n0":15,"z":0.11179587048347288,"alpha":0.05,"requested_power":0.85,"method":"exact","configuration":"worst","runs":null,"seed":null,"groups":[{"name":"Solvent 1","count":19,"surplus":0,"mean":97.17684210526316,"sd":1.4458640347617573,"variance":2.1099457142857188,"first_weight":0.05040381436863721,"second_weight":0.06098569611761046,"weighted_mean":97.22999099870025},{"name":"Solvent 2","count":29,"surplus":0,"mean":95.3,"sd":2.0813491503624,"variance":3.1708542857142867,"first_weight":0.029489875512766692,"second_weight":0.0398322762363214,"weighted_mean":95.39525351066393},{"name":"Solvent 3","count":53,"surplus":0,"mean":95.37358490566038,"sd":2.1515254823743644,"variance":5.884280952380954,"first_weight":0.016364201834448373,"second_weight":0.019856236117980906,"weighted_mean":95.4254547922587},{"name":"Solvent 4","count":16,"surplus":0,"mean":97.3725,"sd":0.8678133439859052,"variance":0.7796923809523799,"first_weight":0.044141919628570406,"second_weight":0.3378712055714439,"weighted_mean":97.54800324835087}],"effects":[{"name":"group","delta":0.5,"delta_star":1.0,"statistic":35.475818095216745,"critical_value":25.901548133693957,"source":"exact","p_value":0.008769062892830637,"p_value_is_bound":false,"p_equivalence":0.42113533354074395,"p_equivalence_is_bound":false,"p_value_se":null,"level":0.05,"power":0.85,"spread":0.9957472024901821,"spread_interval":[0.6552921807677466,1.2613292023468918],"plain_spread":0.9717538066075618,"plain_spread_interval":[0.5173990654653561,1.4261085477497675],"guard":null,"verdict":"different"}],"comparisons":[{"a":"Solvent 2","b":"Solvent 1","estimate":-1.8768421052631594,"interval":[-3.1094400897055787,-0.6442441208207401],"different":true},{"a":"Solvent 3","b":"Solvent 1","estimate":-1.8032571996027804,"interval":[-3.0358551840451997,-0.5706592151603611],"different":true},{"a":"Solvent 4","b":"Solvent 1","estimate":0.19565789473684103,"interval":[-1.0369400897055783,1.4282558791792603],"different":false}],"pair_comparisons":[{"a":"Solvent 1","b":"Solvent 2","estimate":1.8768421052631594,"interval":[0.5325787342623243,3.2211054762639946],"different":true},{"a":"Solvent 1","b":"Solvent 3","estimate":1.8032571996027804,"interval":[0.45899382860194526,3.1475205706036156],"different":true},{"a":"Solvent 1","b":"Solvent 4","estimate":-0.19565789473684103,"interval":[-1.5399212657376762,1.1486054762639941],"different":false},{"a":"Solvent 2","b":"Solvent 3","estimate":-0.07358490566037901,"interval":[-1.417693289622559,1.270523478301801],"different":false},{"a":"Solvent 2","b":"Solvent 4","estimate":-2.0725000000000007,"interval":[-3.406373572236779,-0.7386264277632222],"different":true},{"a":"Solvent 3","b":"Solvent 4","estimate":-1.9989150943396214,"interval":[-3.3430234783018014,-0.6548067103774415],"different":true}],"factors":[],"pairs":[{"a":"Solvent 1","b":"Solvent 2","difference":1.8347374880363003,"interval":[0.4871285435695907,3.18234643250301],"different":true},{"a":"Solvent 1","b":"Solvent 3","difference":1.80453620644154,"interval":[0.45692726197483036,3.1521451509082494],"different":true},{"a":"Solvent 1","b":"Solvent 4","difference":-0.3180122496506279,"interval":[-1.6656211941173376,1.0295966948160817],"different":false},{"a":"Solvent 2","b":"Solvent 3","difference":-0.03020128159476032,"interval":[-1.37781022606147,1.3174076628719493],"different":false},{"a":"Solvent 2","b":"Solvent 4","difference":-2.1527497376869285,"interval":[-3.500358682153638,-0.8051407932202188],"different":true},{"a":"Solvent 3","b":"Solvent 4","difference":-2.1225484560921677,"interval":[-3.470157400558877,-0.774939511625458],"different":true}],"control":"Solvent 1","control_pairs":[{"a":"Solvent 2","b":"Solvent 1","difference":-1.8347374880363003,"interval":[-3.0603181181387225,-0.609156857933878],"different":true},{"a":"Solvent 3","b":"Solvent 1","difference":-1.80453620644154,"interval":[-3.0301168365439626,-0.5789555763391177],"different":true},{"a":"Solvent 4","b":"Solvent 1","difference":0.3180122496506279,"interval":[-0.9075683804517944,1.5435928797530503],"different":false}],"anom":{"center":96.39967563749343,"lower":95.60225691978408,"upper":97.1970943552028,"outside":["Solvent 1","Solvent 2","Solvent 3","Solvent 4"]},"warnings":["In the groups taken together, the values rise or fall with the order of recording. Either something drifted during the study, or the values were sorted before they were entered. The method assumes neither, so the verdict may be wrong.","In the groups taken together, the later values run higher or lower than the first stage. The method assumes that nothing changes between the stages: look for a new batch, instrument or operator."],"version":"0.2.0","conclusions":["The groups are different: the spread of their means is more than 0.5 %. Were it 0.5 % or less, this verdict would come at most 5% of the time. A spread of 0.5 % allows two groups to differ by up to 1.414 %."],"name":"decided","unit":"%","decided_at":"2026-12-20T23:30:15Z","decided_by":"sample","cut_short":false,"reason":null}');
INSERT INTO decisions VALUES (3, '{"question":"spread","rules":2,"procedure":"single_stage","n0":5,"z":1.4767757142857163,"alpha":0.05,"requested_power":0.95,"method":"exact","configuration":"worst","runs":2000,"seed":1,"groups":[{"name":"1/x","count":7,"surplus":0,"mean":95.81571428571428,"sd":2.9198108223128516,"variance":10.337430000000014,"first_weight":0.14285714285714285,"second_weight":0.14285714285714285,"weighted_mean":95.81571428571428},{"name":"1/y","count":7,"surplus":0,"mean":96.33571428571429,"sd":2.3804821440404114,"variance":6.671950000000001,"first_weight":0.20982570758812794,"second_weight":-0.024564268970319793,"weighted_mean":95.60240850191},{"name":"1/=z","count":7,"surplus":0,"mean":96.53285714285714,"sd":2.218608530030433,"variance":5.815329999999985,"first_weight":0.2225308187073847,"second_weight":-0.056327046768461723,"weighted_mean":95.71460849187515},{"name":"2/x","count":7,"surplus":0,"mean":95.64571428571429,"sd":2.177971970609793,"variance":5.300630000000005,"first_weight":0.23093070539272093,"second_weight":-0.0773267634818023,"weighted_mean":94.82618978632074},{"name":"2/y","count":7,"surplus":0,"mean":95.72571428571429,"sd":2.125432168939276,"variance":4.590080000000019,"first_weight":0.24395818933972122,"second_weight":-0.10989547334930304,"weighted_mean":94.61158075347628},{"name":"2/=z","count":7,"surplus":0,"mean":96.13857142857142,"sd":1.7623131444347844,"variance":2.989479999999995,"first_weight":0.28450735384136366,"second_weight":-0.2112683846034092,"weighted_mean":94.66470098328061},{"name":"é/x","count":6,"surplus":0,"mean":95.29,"sd":1.9975384852362676,"variance":4.809830000000003,"first_weight":0.23506894801932718,"second_weight":-0.17534474009663584,"weighted_mean":94.97398146015071},{"name":"é/y","count":6,"surplus":0,"mean":94.91833333333334,"sd":2.220255991246653,"variance":5.56407999999999,"first_weight":0.22403846959841278,"second_weight":-0.12019234799206384,"weighted_mean":94.43239416250144},{"name":"é/=z","count":6,"surplus":0,"mean":95.675,"sd":2.0439055751183806,"variance":4.900570000000002,"first_weight":0.23366942218949927,"second_weight":-0.16834711094749646,"weighted_mean":95.25891288820321}],"effects":[{"name":"a","delta":0.5,"delta_star":1.0,"statistic":1.1727885599288095,"critical_value":16.62667385053644,"source":"exact","p_value":0.8025265984372247,"p_value_is_bound":false,"p_equivalence":0.059846118467454135,"p_equivalence_is_bound":false,"p_value_se":null,"level":0.05,"power":0.164095791477874,"spread":0.43867802205350565,"spread_interval":[0.0,1.0585885502248362],"plain_spread":0.382814876827919,"plain_spread_interval":[0.0,1.603782245974685],"guard":null,"verdict":"inconclusive"},{"name":"b","delta":0.5,"delta_star":1.0,"statistic":0.14477318983174203,"critical_value":16.62667385053644,"source":"exact","p_value":0.9736840079430201,"p_value_is_bound":false,"p_equivalence":0.006617568344233438,"p_equivalence_is_bound":false,"p_value_se":null,"level":0.05,"power":0.164095791477874,"spread":0.15412748360554304,"spread_interval":[0.0,0.0],"plain_spread":0.2347559512620486,"plain_spread_interval":[0.0,1.4557233204088147],"guard":"too_noisy","verdict":"inconclusive"},{"name":"a:b","delta":0.5,"delta_star":1.0,"statistic":0.12629120132491164,"critical_value":24.649452803137407,"source":"simulate","p_value":0.9995254466405673,"p_value_is_bound":false,"p_equivalence":0.00017116495136715315,"p_equivalence_is_bound":false,"p_value_se":0.00014037003784055598,"level":0.05,"power":0.11031443483817427,"spread":0.14395361098654802,"spread_interval":[0.0,0.0],"plain_spread":0.15083033063590365,"plain_spread_interval":[0.0,1.7519751267541903],"guard":"too_noisy","verdict":"inconclusive"}],"comparisons":[{"a":"1/x","b":"1/y","estimate":-0.5200000000000021,"interval":[-9.624390178710142,8.584390178710139],"different":false},{"a":"1/x","b":"1/=z","estimate":-0.7171428571428586,"interval":[-9.821533035853,8.387247321567282],"different":false},{"a":"1/x","b":"2/x","estimate":0.1699999999999976,"interval":[-8.934390178710142,9.274390178710139],"different":false},{"a":"1/x","b":"2/y","estimate":0.0899999999999993,"interval":[-9.01439017871014,9.19439017871014],"different":false},{"a":"1/x","b":"2/=z","estimate":-0.3228571428571436,"interval":[-9.427247321567284,8.781533035852997],"different":false},{"a":"1/x","b":"é/x","estimate":0.5257142857142832,"interval":[-8.578675892995857,9.630104464424424],"different":false},{"a":"1/x","b":"é/y","estimate":0.897380952380953,"interval":[-8.207009226329188,10.001771131091093],"different":false},{"a":"1/x","b":"é/=z","estimate":0.1407142857142829,"interval":[-8.963675892995857,9.245104464424424],"different":false},{"a":"1/y","b":"1/=z","estimate":-0.1971428571428565,"interval":[-7.511412425146278,7.117126710860565],"different":false},{"a":"1/y","b":"2/x","estimate":0.6899999999999997,"interval":[-6.624269568003422,8.004269568003421],"different":false},{"a":"1/y","b":"2/y","estimate":0.6100000000000014,"interval":[-6.70426956800342,7.924269568003423],"different":false},{"a":"1/y","b":"2/=z","estimate":0.1971428571428585,"interval":[-7.117126710860563,7.51141242514628],"different":false},{"a":"1/y","b":"é/x","estimate":1.0457142857142854,"interval":[-6.268555282289136,8.359983853717708],"different":false},{"a":"1/y","b":"é/y","estimate":1.417380952380955,"interval":[-5.8968886156224665,8.731650520384378],"different":false},{"a":"1/y","b":"é/=z","estimate":0.660714285714285,"interval":[-6.653555282289137,7.974983853717706],"different":false},{"a":"1/=z","b":"2/x","estimate":0.8871428571428562,"interval":[-5.941458389181652,7.715744103467364],"different":false},{"a":"1/=z","b":"2/y","estimate":0.8071428571428579,"interval":[-6.02145838918165,7.635744103467366],"different":false},{"a":"1/=z","b":"2/=z","estimate":0.394285714285715,"interval":[-6.434315532038793,7.222886960610223],"different":false},{"a":"1/=z","b":"é/x","estimate":1.242857142857142,"interval":[-5.585744103467366,8.07145838918165],"different":false},{"a":"1/=z","b":"é/y","estimate":1.6145238095238117,"interval":[-5.600115909180701,8.829163528228325],"different":false},{"a":"1/=z","b":"é/=z","estimate":0.8578571428571415,"interval":[-5.970744103467367,7.68645838918165],"different":false},{"a":"2/x","b":"2/y","estimate":-0.0799999999999983,"interval":[-6.599410323617689,6.439410323617692],"different":false},{"a":"2/x","b":"2/=z","estimate":-0.4928571428571412,"interval":[-7.012267466474832,6.0265531807605495],"different":false},{"a":"2/x","b":"é/x","estimate":0.35571428571428565,"interval":[-6.352127784052298,7.06355635548087],"different":false},{"a":"2/x","b":"é/y","estimate":0.7273809523809553,"interval":[-6.487258766323557,7.942020671085468],"different":false},{"a":"2/x","b":"é/=z","estimate":-0.029285714285714692,"interval":[-6.80010564753748,6.74153421896605],"different":false},{"a":"2/y","b":"2/=z","estimate":-0.4128571428571429,"interval":[-6.479587577314156,5.65387329159987],"different":false},{"a":"2/y","b":"é/x","estimate":0.43571428571428394,"interval":[-6.2721277840523,7.143556355480868],"different":false},{"a":"2/y","b":"é/y","estimate":0.8073809523809536,"interval":[-6.407258766323559,8.022020671085466],"different":false},{"a":"2/y","b":"é/=z","estimate":0.0507142857142836,"interval":[-6.720105647537482,6.821534218966049],"different":false},{"a":"2/=z","b":"é/x","estimate":0.8485714285714269,"interval":[-5.859270641195157,7.556413498338011],"different":false},{"a":"2/=z","b":"é/y","estimate":1.2202380952380967,"interval":[-5.994401623466416,8.43487781394261],"different":false},{"a":"2/=z","b":"é/=z","estimate":0.4635714285714265,"interval":[-6.307248504680339,7.234391361823191],"different":false},{"a":"é/x","b":"é/y","estimate":0.3716666666666697,"interval":[-6.842973052037843,7.5863063853711825],"different":false},{"a":"é/x","b":"é/=z","estimate":-0.38500000000000034,"interval":[-7.155819933251766,6.3858199332517644],"different":false},{"a":"é/y","b":"é/=z","estimate":-0.75666666666667,"interval":[-7.971306385371183,6.457973052037842],"different":false}],"pair_comparisons":[],"factors":[{"name":"a","levels":[{"name":"1","count":21,"mean":96.22809523809524},{"name":"2","count":21,"mean":95.83666666666667},{"name":"é","count":18,"mean":95.29444444444445}],"comparisons":[{"a":"1","b":"2","estimate":0.39142857142857146,"interval":[-3.160661661162288,3.943518804019431],"different":false},{"a":"1","b":"é","estimate":0.9336507936507933,"interval":[-2.6184394389400665,4.485741026241653],"different":false},{"a":"2","b":"é","estimate":0.5422222222222218,"interval":[-3.009868010368638,4.094312454813082],"different":false}]},{"name":"b","levels":[{"name":"x","count":20,"mean":95.58380952380952},{"name":"y","count":20,"mean":95.65992063492064},{"name":"=z","count":20,"mean":96.11547619047619}],"comparisons":[{"a":"x","b":"y","estimate":-0.07611111111111024,"interval":[-3.62820134370197,3.4759791214797495],"different":false},{"a":"x","b":"=z","estimate":-0.5316666666666667,"interval":[-4.083756899257526,3.020423565924193],"different":false},{"a":"y","b":"=z","estimate":-0.4555555555555565,"interval":[-4.007645788146416,3.096534677035303],"different":false}]}],"pairs":[{"a":"1/x","b":"1/y","difference":0.21330578380428333,"interval":[-8.89091178388313,9.317523351491698],"different":false},{"a":"1/x","b":"1/=z","difference":0.10110579383912488,"interval":[-9.003111773848289,9.205323361526538],"different":false},{"a":"1/x","b":"2/x","difference":0.9895244993935517,"interval":[-8.114693068293862,10.093742067080965],"different":false},{"a":"1/x","b":"2/y","difference":1.2041335322380111,"interval":[-7.900084035449403,10.308351099925424],"different":false},{"a":"1/x","b":"2/=z","difference":1.1510133024336744,"interval":[-7.953204265253739,10.255230870121089],"different":false},{"a":"1/x","b":"é/x","difference":0.8417328255635752,"interval":[-8.262484742123839,9.945950393250989],"different":false},{"a":"1/x","b":"é/y","difference":1.3833201232128425,"interval":[-7.720897444474572,10.487537690900256],"different":false},{"a":"1/x","b":"é/=z","difference":0.5568013975110704,"interval":[-8.547416170176344,9.661018965198483],"different":false},{"a":"1/y","b":"1/=z","difference":-0.11219998996515845,"interval":[-9.216417557652573,8.992017577722255],"different":false},{"a":"1/y","b":"2/x","difference":0.7762187155892684,"interval":[-8.327998852098146,9.880436283276682],"different":false},{"a":"1/y","b":"2/y","difference":0.9908277484337278,"interval":[-8.113389819253687,10.09504531612114],"different":false},{"a":"1/y","b":"2/=z","difference":0.9377075186293911,"interval":[-8.166510049058022,10.041925086316805],"different":false},{"a":"1/y","b":"é/x","difference":0.6284270417592919,"interval":[-8.475790525928122,9.732644609446705],"different":false},{"a":"1/y","b":"é/y","difference":1.1700143394085591,"interval":[-7.934203228278855,10.274231907095974],"different":false},{"a":"1/y","b":"é/=z","difference":0.34349561370678705,"interval":[-8.760721953980626,9.447713181394201],"different":false},{"a":"1/=z","b":"2/x","difference":0.8884187055544268,"interval":[-8.215798862132987,9.99263627324184],"different":false},{"a":"1/=z","b":"2/y","difference":1.1030277383988862,"interval":[-8.001189829288528,10.2072453060863],"different":false},{"a":"1/=z","b":"2/=z","difference":1.0499075085945495,"interval":[-8.054310059092865,10.154125076281963],"different":false},{"a":"1/=z","b":"é/x","difference":0.7406270317244503,"interval":[-8.363590535962963,9.844844599411864],"different":false},{"a":"1/=z","b":"é/y","difference":1.2822143293737176,"interval":[-7.822003238313696,10.386431897061131],"different":false},{"a":"1/=z","b":"é/=z","difference":0.4556956036719455,"interval":[-8.648521964015469,9.559913171359359],"different":false},{"a":"2/x","b":"2/y","difference":0.21460903284445942,"interval":[-8.889608534842955,9.318826600531873],"different":false},{"a":"2/x","b":"2/=z","difference":0.1614888030401227,"interval":[-8.942728764647292,9.265706370727536],"different":false},{"a":"2/x","b":"é/x","difference":-0.1477916738299765,"interval":[-9.25200924151739,8.956425893857437],"different":false},{"a":"2/x","b":"é/y","difference":0.3937956238192908,"interval":[-8.710421943868123,9.498013191506704],"different":false},{"a":"2/x","b":"é/=z","difference":-0.4327231018824813,"interval":[-9.536940669569894,8.671494465804933],"different":false},{"a":"2/y","b":"2/=z","difference":-0.05312022980433673,"interval":[-9.157337797491751,9.051097337883077],"different":false},{"a":"2/y","b":"é/x","difference":-0.3624007066744359,"interval":[-9.46661827436185,8.741816861012978],"different":false},{"a":"2/y","b":"é/y","difference":0.17918659097483136,"interval":[-8.925030976712582,9.283404158662245],"different":false},{"a":"2/y","b":"é/=z","difference":-0.6473321347269407,"interval":[-9.751549702414355,8.456885432960473],"different":false},{"a":"2/=z","b":"é/x","difference":-0.3092804768700992,"interval":[-9.413498044557514,8.794937090817314],"different":false},{"a":"2/=z","b":"é/y","difference":0.2323068207791681,"interval":[-8.871910746908245,9.336524388466582],"different":false},{"a":"2/=z","b":"é/=z","difference":-0.594211904922604,"interval":[-9.698429472610018,8.51000566276481],"different":false},{"a":"é/x","b":"é/y","difference":0.5415872976492673,"interval":[-8.562630270038147,9.64580486533668],"different":false},{"a":"é/x","b":"é/=z","difference":-0.2849314280525048,"interval":[-9.38914899573992,8.819286139634908],"different":false},{"a":"é/y","b":"é/=z","difference":-0.8265187257017721,"interval":[-9.930736293389186,8.277698841985641],"different":false}],"control":null,"control_pairs":[],"anom":{"center":95.10005459038138,"lower":89.17635023846915,"upper":101.0237589422936,"outside":[]},"warnings":["The study was cut short, so the single-stage procedure was used. Its error rates hold only if the reason for stopping had nothing to do with how the means looked.","With one stage and `delta` above 0, the chance of a wrong ''different'' is approximate: it can be a little above `alpha`, most of all with a small first stage.","The power for ''a'', ''b'' and ''a:b'' is as low as 11.0%, below the 95% asked for. A real difference is more easily missed, and a verdict can be ''inconclusive''."],"version":"0.2.0","conclusions":["The result for the levels of a is inconclusive: the data show neither that the spread of their means is more than 0.5 nor that it is less than 1. The chance of detecting a spread of 1 was 16.4%, where 95% was asked for. By the plain means, the spread lies between 0 and 1.604 (90% confidence). A spread of 1 allows two levels to differ by up to 2.449.","The result for the levels of b is inconclusive: the data are too noisy to show that the spread of their means is less than 1, as they would usually fail to even if it were 0. By the plain means, the spread lies between 0 and 1.456 (90% confidence). A spread of 1 allows two levels to differ by up to 2.449.","The result for the interaction of a and b is inconclusive: the data are too noisy to show that its spread is less than 1, as they would usually fail to even if it were 0. By the plain means, the spread lies between 0 and 1.752 (90% confidence). A spread of 1 allows the effect of one factor, from level to level of the rest, to differ by up to 6."],"name":"cut short","unit":null,"decided_at":"2026-12-20T23:30:15Z","decided_by":"sample","cut_short":true,"reason":"the solvent values, dealt to nine cells"}');
INSERT INTO entries VALUES (1, 1, 'created', '{"number":1,"kind":"created","at":"2026-12-20T23:30:15Z","by":"sample","reason":null,"first_id":null,"last_id":null,"filename":null,"amendment":null,"cut_short":false,"text":null,"confirmed_id":null}');
INSERT INTO entries VALUES (1, 2, 'imported', '{"number":2,"kind":"imported","at":"2026-12-20T23:30:15Z","by":"sample","reason":null,"first_id":1,"last_id":60,"filename":"solvents-stage-one.csv","amendment":null,"cut_short":false,"text":null,"confirmed_id":null}');
INSERT INTO entries VALUES (1, 3, 'imported', '{"number":3,"kind":"imported","at":"2026-12-20T23:30:15Z","by":"sample","reason":null,"first_id":61,"last_id":117,"filename":"solvents-stage-two.csv","amendment":null,"cut_short":false,"text":null,"confirmed_id":null}');
INSERT INTO entries VALUES (1, 4, 'finalized', '{"number":4,"kind":"finalized","at":"2026-12-20T23:30:15Z","by":"sample","reason":null,"first_id":null,"last_id":null,"filename":null,"amendment":null,"cut_short":false,"text":null,"confirmed_id":null}');
INSERT INTO entries VALUES (2, 1, 'created', '{"number":1,"kind":"created","at":"2026-12-20T23:30:15Z","by":"sample","reason":null,"first_id":null,"last_id":null,"filename":null,"amendment":null,"cut_short":false,"text":null,"confirmed_id":null}');
INSERT INTO entries VALUES (2, 2, 'imported', '{"number":2,"kind":"imported","at":"2026-12-20T23:30:15Z","by":"sample","reason":null,"first_id":1,"last_id":60,"filename":"solvents-stage-one.csv","amendment":null,"cut_short":false,"text":null,"confirmed_id":null}');
INSERT INTO entries VALUES (2, 3, 'logged', '{"number":3,"kind":"logged","at":"2026-12-20T23:30:15Z","by":"sample","reason":null,"first_id":61,"last_id":62,"filename":null,"amendment":null,"cut_short":false,"text":null,"confirmed_id":null}');
INSERT INTO entries VALUES (2, 4, 'corrected', '{"number":4,"kind":"corrected","at":"2026-12-20T23:30:15Z","by":"sample","reason":"slipped point","first_id":null,"last_id":null,"filename":null,"amendment":{"id":61,"group":"Solvent 4","old_value":9.797,"new_value":97.97,"in_stage_one":false,"required_before":16,"required_after":16,"after_a_look":false},"cut_short":false,"text":null,"confirmed_id":null}');
INSERT INTO entries VALUES (2, 5, 'voided', '{"number":5,"kind":"voided","at":"2026-12-20T23:30:15Z","by":"sample","reason":"a stray key","first_id":null,"last_id":null,"filename":null,"amendment":{"id":62,"group":"Solvent 4","old_value":1.0,"new_value":null,"in_stage_one":false,"required_before":16,"required_after":16,"after_a_look":false},"cut_short":false,"text":null,"confirmed_id":null}');
INSERT INTO entries VALUES (3, 1, 'created', '{"number":1,"kind":"created","at":"2026-12-20T23:30:15Z","by":"sample","reason":null,"first_id":null,"last_id":null,"filename":null,"amendment":null,"cut_short":false,"text":null,"confirmed_id":null}');
INSERT INTO entries VALUES (3, 2, 'logged', '{"number":2,"kind":"logged","at":"2026-12-20T23:30:15Z","by":"sample","reason":null,"first_id":1,"last_id":60,"filename":null,"amendment":null,"cut_short":false,"text":null,"confirmed_id":null}');
INSERT INTO entries VALUES (3, 3, 'finalized', '{"number":3,"kind":"finalized","at":"2026-12-20T23:30:15Z","by":"sample","reason":"the solvent values, dealt to nine cells","first_id":null,"last_id":null,"filename":null,"amendment":null,"cut_short":true,"text":null,"confirmed_id":null}');
INSERT INTO experiments VALUES (2, 'running', '{"plan":{"question":"spread","rules":2,"n0":15,"alpha":0.05,"power":0.85,"z":0.1111111111111111,"method":"table","configuration":"worst","factors":[{"name":"group","levels":["Solvent 1","Solvent 2","Solvent 3","Solvent 4"]}],"effects":[{"name":"group","delta":0.5,"delta_star":1.0,"critical_value":25.98753,"power":0.8520760876662894,"level":0.050000003545966454,"source":"table","source_power":0.852076,"critical_value_se":null,"level_se":null,"power_se":null}],"z_set_by":"group","runs":null,"seed":null,"defaults":["alpha","configuration"],"warnings":[],"expected":null},"control":null,"unit":null,"objective":null,"created_at":"2026-12-20T23:30:15Z","created_by":"sample","version":"0.2.0"}', '[[15,2.1099457142857188],[15,3.1708542857142867],[15,5.884280952380954],[16,0.7796923809523799]]', 5, 62, false, '{"missing":{},"suspects":[]}', false);
INSERT INTO experiments VALUES (1, 'decided', '{"plan":{"question":"spread","rules":2,"n0":15,"alpha":0.05,"power":0.85,"z":0.11179587048347288,"method":"exact","configuration":"worst","factors":[{"name":"group","levels":["Solvent 1","Solvent 2","Solvent 3","Solvent 4"]}],"effects":[{"name":"group","delta":0.5,"delta_star":1.0,"critical_value":25.901548133693957,"power":0.85,"level":0.05,"source":"exact","source_power":null,"critical_value_se":null,"level_se":null,"power_se":null}],"z_set_by":"group","runs":null,"seed":null,"defaults":["alpha","method","configuration"],"warnings":[],"expected":null},"control":"Solvent 1","unit":"%","objective":null,"created_at":"2026-12-20T23:30:15Z","created_by":"sample","version":"0.2.0"}', '[[19,2.1099457142857188],[29,3.1708542857142867],[53,5.884280952380954],[16,0.7796923809523799]]', 4, 117, true, '{"missing":{},"suspects":[],"outcome":{"verdict":"different","n0":15,"counts":[19,29,53,16]}}', false);
INSERT INTO experiments VALUES (3, 'cut short', '{"plan":{"question":"spread","rules":2,"n0":5,"alpha":0.05,"power":0.95,"z":0.0994059910800865,"method":"exact","configuration":"worst","factors":[{"name":"a","levels":["1","2","é"]},{"name":"b","levels":["x","y","=z"]}],"effects":[{"name":"a","delta":0.5,"delta_star":1.0,"critical_value":52.22447110775123,"power":0.9595555329710682,"level":0.05,"source":"exact","source_power":null,"critical_value_se":null,"level_se":null,"power_se":null},{"name":"b","delta":0.5,"delta_star":1.0,"critical_value":52.22447110775123,"power":0.9595555329710682,"level":0.05,"source":"exact","source_power":null,"critical_value_se":null,"level_se":null,"power_se":null},{"name":"a:b","delta":0.5,"delta_star":1.0,"critical_value":58.00897119832178,"power":0.95,"level":0.05,"source":"simulate","source_power":0.95,"critical_value_se":0.4365899160171777,"level_se":0.0016077122403254838,"power_se":0.002238004249600659}],"z_set_by":"a:b","runs":2000,"seed":1,"defaults":["alpha","power","method","configuration"],"warnings":[],"expected":null},"control":null,"unit":null,"objective":null,"created_at":"2026-12-20T23:30:15Z","created_by":"sample","version":"0.2.0"}', '[[7,10.337430000000014],[7,6.671950000000001],[7,5.815329999999985],[7,5.300630000000005],[7,4.590080000000019],[7,2.989479999999995],[6,4.809830000000003],[6,5.56407999999999],[6,4.900570000000002]]', 3, 60, true, '{"missing":{},"suspects":[],"outcome":{"verdict":"inconclusive","n0":5,"counts":[7,7,7,7,7,7,6,6,6]}}', false);
INSERT INTO observations VALUES (1, 1, 0, 96.44, 96.44, NULL, NULL);
INSERT INTO observations VALUES (1, 2, 0, 96.87, 96.87, NULL, NULL);
INSERT INTO observations VALUES (1, 3, 0, 97.24, 97.24, NULL, NULL);
INSERT INTO observations VALUES (1, 4, 0, 95.41, 95.41, NULL, NULL);
INSERT INTO observations VALUES (1, 5, 0, 95.29, 95.29, NULL, NULL);
INSERT INTO observations VALUES (1, 6, 0, 95.61, 95.61, NULL, NULL);
INSERT INTO observations VALUES (1, 7, 0, 95.28, 95.28, NULL, NULL);
INSERT INTO observations VALUES (1, 8, 0, 94.63, 94.63, NULL, NULL);
INSERT INTO observations VALUES (1, 9, 0, 95.58, 95.58, NULL, NULL);
INSERT INTO observations VALUES (1, 10, 0, 98.2, 98.2, NULL, NULL);
INSERT INTO observations VALUES (1, 11, 0, 98.29, 98.29, NULL, NULL);
INSERT INTO observations VALUES (1, 12, 0, 98.3, 98.3, NULL, NULL);
INSERT INTO observations VALUES (1, 13, 0, 98.65, 98.65, NULL, NULL);
INSERT INTO observations VALUES (1, 14, 0, 98.43, 98.43, NULL, NULL);
INSERT INTO observations VALUES (1, 15, 0, 98.41, 98.41, NULL, NULL);
INSERT INTO observations VALUES (1, 16, 1, 93.63, 93.63, NULL, NULL);
INSERT INTO observations VALUES (1, 17, 1, 93.99, 93.99, NULL, NULL);
INSERT INTO observations VALUES (1, 18, 1, 94.61, 94.61, NULL, NULL);
INSERT INTO observations VALUES (1, 19, 1, 91.69, 91.69, NULL, NULL);
INSERT INTO observations VALUES (1, 20, 1, 93, 93, NULL, NULL);
INSERT INTO observations VALUES (1, 21, 1, 94.17, 94.17, NULL, NULL);
INSERT INTO observations VALUES (1, 22, 1, 92.62, 92.62, NULL, NULL);
INSERT INTO observations VALUES (1, 23, 1, 93.41, 93.41, NULL, NULL);
INSERT INTO observations VALUES (1, 24, 1, 94.67, 94.67, NULL, NULL);
INSERT INTO observations VALUES (1, 25, 1, 95.28, 95.28, NULL, NULL);
INSERT INTO observations VALUES (1, 26, 1, 95.13, 95.13, NULL, NULL);
INSERT INTO observations VALUES (1, 27, 1, 95.68, 95.68, NULL, NULL);
INSERT INTO observations VALUES (1, 28, 1, 97.52, 97.52, NULL, NULL);
INSERT INTO observations VALUES (1, 29, 1, 97.52, 97.52, NULL, NULL);
INSERT INTO observations VALUES (1, 30, 1, 97.37, 97.37, NULL, NULL);
INSERT INTO observations VALUES (1, 31, 2, 93.58, 93.58, NULL, NULL);
INSERT INTO observations VALUES (1, 32, 2, 93.02, 93.02, NULL, NULL);
INSERT INTO observations VALUES (1, 33, 2, 93.86, 93.86, NULL, NULL);
INSERT INTO observations VALUES (1, 34, 2, 92.9, 92.9, NULL, NULL);
INSERT INTO observations VALUES (1, 35, 2, 91.43, 91.43, NULL, NULL);
INSERT INTO observations VALUES (1, 36, 2, 92.68, 92.68, NULL, NULL);
INSERT INTO observations VALUES (1, 37, 2, 91.57, 91.57, NULL, NULL);
INSERT INTO observations VALUES (1, 38, 2, 92.87, 92.87, NULL, NULL);
INSERT INTO observations VALUES (1, 39, 2, 92.65, 92.65, NULL, NULL);
INSERT INTO observations VALUES (1, 40, 2, 95.31, 95.31, NULL, NULL);
INSERT INTO observations VALUES (1, 41, 2, 95.33, 95.33, NULL, NULL);
INSERT INTO observations VALUES (1, 42, 2, 95.17, 95.17, NULL, NULL);
INSERT INTO observations VALUES (1, 43, 2, 98.59, 98.59, NULL, NULL);
INSERT INTO observations VALUES (1, 44, 2, 98, 98, NULL, NULL);
INSERT INTO observations VALUES (1, 45, 2, 98.79, 98.79, NULL, NULL);
INSERT INTO observations VALUES (1, 46, 3, 97.18, 97.18, NULL, NULL);
INSERT INTO observations VALUES (1, 47, 3, 97.42, 97.42, NULL, NULL);
INSERT INTO observations VALUES (1, 48, 3, 97.65, 97.65, NULL, NULL);
INSERT INTO observations VALUES (1, 49, 3, 95.9, 95.9, NULL, NULL);
INSERT INTO observations VALUES (1, 50, 3, 96.35, 96.35, NULL, NULL);
INSERT INTO observations VALUES (1, 51, 3, 97.13, 97.13, NULL, NULL);
INSERT INTO observations VALUES (1, 52, 3, 96.06, 96.06, NULL, NULL);
INSERT INTO observations VALUES (1, 53, 3, 96.33, 96.33, NULL, NULL);
INSERT INTO observations VALUES (1, 54, 3, 96.71, 96.71, NULL, NULL);
INSERT INTO observations VALUES (1, 55, 3, 98.11, 98.11, NULL, NULL);
INSERT INTO observations VALUES (1, 56, 3, 98.38, 98.38, NULL, NULL);
INSERT INTO observations VALUES (1, 57, 3, 98.35, 98.35, NULL, NULL);
INSERT INTO observations VALUES (1, 58, 3, 98.05, 98.05, NULL, NULL);
INSERT INTO observations VALUES (1, 59, 3, 98.25, 98.25, NULL, NULL);
INSERT INTO observations VALUES (1, 60, 3, 98.12, 98.12, NULL, NULL);
INSERT INTO observations VALUES (1, 61, 0, 98.59, 98.59, NULL, NULL);
INSERT INTO observations VALUES (1, 62, 0, 98.2, 98.2, NULL, NULL);
INSERT INTO observations VALUES (1, 63, 0, 98.37, 98.37, NULL, NULL);
INSERT INTO observations VALUES (1, 64, 0, 98.57, 98.57, NULL, NULL);
INSERT INTO observations VALUES (1, 65, 1, 96.97, 96.97, NULL, NULL);
INSERT INTO observations VALUES (1, 66, 1, 97.21, 97.21, NULL, NULL);
INSERT INTO observations VALUES (1, 67, 1, 97.44, 97.44, NULL, NULL);
INSERT INTO observations VALUES (1, 68, 1, 96.86, 96.86, NULL, NULL);
INSERT INTO observations VALUES (1, 69, 1, 97.26, 97.26, NULL, NULL);
INSERT INTO observations VALUES (1, 70, 1, 98.27, 98.27, NULL, NULL);
INSERT INTO observations VALUES (1, 71, 1, 97.57, 97.57, NULL, NULL);
INSERT INTO observations VALUES (1, 72, 1, 97.81, 97.81, NULL, NULL);
INSERT INTO observations VALUES (1, 73, 1, 98.2, 98.2, NULL, NULL);
INSERT INTO observations VALUES (1, 74, 1, 93.92, 93.92, NULL, NULL);
INSERT INTO observations VALUES (1, 75, 1, 93.86, 93.86, NULL, NULL);
INSERT INTO observations VALUES (1, 76, 1, 92.57, 92.57, NULL, NULL);
INSERT INTO observations VALUES (1, 77, 1, 93.32, 93.32, NULL, NULL);
INSERT INTO observations VALUES (1, 78, 1, 92.15, 92.15, NULL, NULL);
INSERT INTO observations VALUES (1, 79, 2, 96.36, 96.36, NULL, NULL);
INSERT INTO observations VALUES (1, 80, 2, 96.69, 96.69, NULL, NULL);
INSERT INTO observations VALUES (1, 81, 2, 96.89, 96.89, NULL, NULL);
INSERT INTO observations VALUES (1, 82, 2, 96.13, 96.13, NULL, NULL);
INSERT INTO observations VALUES (1, 83, 2, 97.65, 97.65, NULL, NULL);
INSERT INTO observations VALUES (1, 84, 2, 97.81, 97.81, NULL, NULL);
INSERT INTO observations VALUES (1, 85, 2, 97.71, 97.71, NULL, NULL);
INSERT INTO observations VALUES (1, 86, 2, 97.48, 97.48, NULL, NULL);
INSERT INTO observations VALUES (1, 87, 2, 97.96, 97.96, NULL, NULL);
INSERT INTO observations VALUES (1, 88, 2, 94.3, 94.3, NULL, NULL);
INSERT INTO observations VALUES (1, 89, 2, 93.29, 93.29, NULL, NULL);
INSERT INTO observations VALUES (1, 90, 2, 94.21, 94.21, NULL, NULL);
INSERT INTO observations VALUES (1, 91, 2, 92.9, 92.9, NULL, NULL);
INSERT INTO observations VALUES (1, 92, 2, 93.02, 93.02, NULL, NULL);
INSERT INTO observations VALUES (1, 93, 2, 93.43, 93.43, NULL, NULL);
INSERT INTO observations VALUES (1, 94, 2, 93.43, 93.43, NULL, NULL);
INSERT INTO observations VALUES (1, 95, 2, 92.72, 92.72, NULL, NULL);
INSERT INTO observations VALUES (1, 96, 2, 93.56, 93.56, NULL, NULL);
INSERT INTO observations VALUES (1, 97, 2, 94.13, 94.13, NULL, NULL);
INSERT INTO observations VALUES (1, 98, 2, 93.57, 93.57, NULL, NULL);
INSERT INTO observations VALUES (1, 99, 2, 96.27, 96.27, NULL, NULL);
INSERT INTO observations VALUES (1, 100, 2, 98.05, 98.05, NULL, NULL);
INSERT INTO observations VALUES (1, 101, 2, 97.67, 97.67, NULL, NULL);
INSERT INTO observations VALUES (1, 102, 2, 98.93, 98.93, NULL, NULL);
INSERT INTO observations VALUES (1, 103, 2, 97.23, 97.23, NULL, NULL);
INSERT INTO observations VALUES (1, 104, 2, 95.95, 95.95, NULL, NULL);
INSERT INTO observations VALUES (1, 105, 2, 97.79, 97.79, NULL, NULL);
INSERT INTO observations VALUES (1, 106, 2, 97.41, 97.41, NULL, NULL);
INSERT INTO observations VALUES (1, 107, 2, 96.94, 96.94, NULL, NULL);
INSERT INTO observations VALUES (1, 108, 2, 97.08, 97.08, NULL, NULL);
INSERT INTO observations VALUES (1, 109, 2, 98.15, 98.15, NULL, NULL);
INSERT INTO observations VALUES (1, 110, 2, 96.73, 96.73, NULL, NULL);
INSERT INTO observations VALUES (1, 111, 2, 97.55, 97.55, NULL, NULL);
INSERT INTO observations VALUES (1, 112, 2, 94.44, 94.44, NULL, NULL);
INSERT INTO observations VALUES (1, 113, 2, 93.61, 93.61, NULL, NULL);
INSERT INTO observations VALUES (1, 114, 2, 93.61, 93.61, NULL, NULL);
INSERT INTO observations VALUES (1, 115, 2, 94.2, 94.2, NULL, NULL);
INSERT INTO observations VALUES (1, 116, 2, 94.2, 94.2, NULL, NULL);
INSERT INTO observations VALUES (1, 117, 3, 97.97, 97.97, NULL, NULL);
INSERT INTO observations VALUES (2, 1, 0, 96.44, 96.44, NULL, NULL);
INSERT INTO observations VALUES (2, 2, 0, 96.87, 96.87, NULL, NULL);
INSERT INTO observations VALUES (2, 3, 0, 97.24, 97.24, NULL, NULL);
INSERT INTO observations VALUES (2, 4, 0, 95.41, 95.41, NULL, NULL);
INSERT INTO observations VALUES (2, 5, 0, 95.29, 95.29, NULL, NULL);
INSERT INTO observations VALUES (2, 6, 0, 95.61, 95.61, NULL, NULL);
INSERT INTO observations VALUES (2, 7, 0, 95.28, 95.28, NULL, NULL);
INSERT INTO observations VALUES (2, 8, 0, 94.63, 94.63, NULL, NULL);
INSERT INTO observations VALUES (2, 9, 0, 95.58, 95.58, NULL, NULL);
INSERT INTO observations VALUES (2, 10, 0, 98.2, 98.2, NULL, NULL);
INSERT INTO observations VALUES (2, 11, 0, 98.29, 98.29, NULL, NULL);
INSERT INTO observations VALUES (2, 12, 0, 98.3, 98.3, NULL, NULL);
INSERT INTO observations VALUES (2, 13, 0, 98.65, 98.65, NULL, NULL);
INSERT INTO observations VALUES (2, 14, 0, 98.43, 98.43, NULL, NULL);
INSERT INTO observations VALUES (2, 15, 0, 98.41, 98.41, NULL, NULL);
INSERT INTO observations VALUES (2, 16, 1, 93.63, 93.63, NULL, NULL);
INSERT INTO observations VALUES (2, 17, 1, 93.99, 93.99, NULL, NULL);
INSERT INTO observations VALUES (2, 18, 1, 94.61, 94.61, NULL, NULL);
INSERT INTO observations VALUES (2, 19, 1, 91.69, 91.69, NULL, NULL);
INSERT INTO observations VALUES (2, 20, 1, 93, 93, NULL, NULL);
INSERT INTO observations VALUES (2, 21, 1, 94.17, 94.17, NULL, NULL);
INSERT INTO observations VALUES (2, 22, 1, 92.62, 92.62, NULL, NULL);
INSERT INTO observations VALUES (2, 23, 1, 93.41, 93.41, NULL, NULL);
INSERT INTO observations VALUES (2, 24, 1, 94.67, 94.67, NULL, NULL);
INSERT INTO observations VALUES (2, 25, 1, 95.28, 95.28, NULL, NULL);
INSERT INTO observations VALUES (2, 26, 1, 95.13, 95.13, NULL, NULL);
INSERT INTO observations VALUES (2, 27, 1, 95.68, 95.68, NULL, NULL);
INSERT INTO observations VALUES (2, 28, 1, 97.52, 97.52, NULL, NULL);
INSERT INTO observations VALUES (2, 29, 1, 97.52, 97.52, NULL, NULL);
INSERT INTO observations VALUES (2, 30, 1, 97.37, 97.37, NULL, NULL);
INSERT INTO observations VALUES (2, 31, 2, 93.58, 93.58, NULL, NULL);
INSERT INTO observations VALUES (2, 32, 2, 93.02, 93.02, NULL, NULL);
INSERT INTO observations VALUES (2, 33, 2, 93.86, 93.86, NULL, NULL);
INSERT INTO observations VALUES (2, 34, 2, 92.9, 92.9, NULL, NULL);
INSERT INTO observations VALUES (2, 35, 2, 91.43, 91.43, NULL, NULL);
INSERT INTO observations VALUES (2, 36, 2, 92.68, 92.68, NULL, NULL);
INSERT INTO observations VALUES (2, 37, 2, 91.57, 91.57, NULL, NULL);
INSERT INTO observations VALUES (2, 38, 2, 92.87, 92.87, NULL, NULL);
INSERT INTO observations VALUES (2, 39, 2, 92.65, 92.65, NULL, NULL);
INSERT INTO observations VALUES (2, 40, 2, 95.31, 95.31, NULL, NULL);
INSERT INTO observations VALUES (2, 41, 2, 95.33, 95.33, NULL, NULL);
INSERT INTO observations VALUES (2, 42, 2, 95.17, 95.17, NULL, NULL);
INSERT INTO observations VALUES (2, 43, 2, 98.59, 98.59, NULL, NULL);
INSERT INTO observations VALUES (2, 44, 2, 98, 98, NULL, NULL);
INSERT INTO observations VALUES (2, 45, 2, 98.79, 98.79, NULL, NULL);
INSERT INTO observations VALUES (2, 46, 3, 97.18, 97.18, NULL, NULL);
INSERT INTO observations VALUES (2, 47, 3, 97.42, 97.42, NULL, NULL);
INSERT INTO observations VALUES (2, 48, 3, 97.65, 97.65, NULL, NULL);
INSERT INTO observations VALUES (2, 49, 3, 95.9, 95.9, NULL, NULL);
INSERT INTO observations VALUES (2, 50, 3, 96.35, 96.35, NULL, NULL);
INSERT INTO observations VALUES (2, 51, 3, 97.13, 97.13, NULL, NULL);
INSERT INTO observations VALUES (2, 52, 3, 96.06, 96.06, NULL, NULL);
INSERT INTO observations VALUES (2, 53, 3, 96.33, 96.33, NULL, NULL);
INSERT INTO observations VALUES (2, 54, 3, 96.71, 96.71, NULL, NULL);
INSERT INTO observations VALUES (2, 55, 3, 98.11, 98.11, NULL, NULL);
INSERT INTO observations VALUES (2, 56, 3, 98.38, 98.38, NULL, NULL);
INSERT INTO observations VALUES (2, 57, 3, 98.35, 98.35, NULL, NULL);
INSERT INTO observations VALUES (2, 58, 3, 98.05, 98.05, NULL, NULL);
INSERT INTO observations VALUES (2, 59, 3, 98.25, 98.25, NULL, NULL);
INSERT INTO observations VALUES (2, 60, 3, 98.12, 98.12, NULL, NULL);
INSERT INTO observations VALUES (2, 61, 3, 9.797, 97.97, NULL, NULL);
INSERT INTO observations VALUES (2, 62, 3, 1, NULL, NULL, NULL);
INSERT INTO observations VALUES (3, 1, 0, 96.44, 96.44, NULL, NULL);
INSERT INTO observations VALUES (3, 2, 1, 96.87, 96.87, NULL, NULL);
INSERT INTO observations VALUES (3, 3, 2, 97.24, 97.24, NULL, NULL);
INSERT INTO observations VALUES (3, 4, 3, 95.41, 95.41, NULL, NULL);
INSERT INTO observations VALUES (3, 5, 4, 95.29, 95.29, NULL, NULL);
INSERT INTO observations VALUES (3, 6, 5, 95.61, 95.61, NULL, NULL);
INSERT INTO observations VALUES (3, 7, 6, 95.28, 95.28, NULL, NULL);
INSERT INTO observations VALUES (3, 8, 7, 94.63, 94.63, NULL, NULL);
INSERT INTO observations VALUES (3, 9, 8, 95.58, 95.58, NULL, NULL);
INSERT INTO observations VALUES (3, 10, 0, 98.2, 98.2, NULL, NULL);
INSERT INTO observations VALUES (3, 11, 1, 98.29, 98.29, NULL, NULL);
INSERT INTO observations VALUES (3, 12, 2, 98.3, 98.3, NULL, NULL);
INSERT INTO observations VALUES (3, 13, 3, 98.65, 98.65, NULL, NULL);
INSERT INTO observations VALUES (3, 14, 4, 98.43, 98.43, NULL, NULL);
INSERT INTO observations VALUES (3, 15, 5, 98.41, 98.41, NULL, NULL);
INSERT INTO observations VALUES (3, 16, 6, 93.63, 93.63, NULL, NULL);
INSERT INTO observations VALUES (3, 17, 7, 93.99, 93.99, NULL, NULL);
INSERT INTO observations VALUES (3, 18, 8, 94.61, 94.61, NULL, NULL);
INSERT INTO observations VALUES (3, 19, 0, 91.69, 91.69, NULL, NULL);
INSERT INTO observations VALUES (3, 20, 1, 93, 93, NULL, NULL);
INSERT INTO observations VALUES (3, 21, 2, 94.17, 94.17, NULL, NULL);
INSERT INTO observations VALUES (3, 22, 3, 92.62, 92.62, NULL, NULL);
INSERT INTO observations VALUES (3, 23, 4, 93.41, 93.41, NULL, NULL);
INSERT INTO observations VALUES (3, 24, 5, 94.67, 94.67, NULL, NULL);
INSERT INTO observations VALUES (3, 25, 6, 95.28, 95.28, NULL, NULL);
INSERT INTO observations VALUES (3, 26, 7, 95.13, 95.13, NULL, NULL);
INSERT INTO observations VALUES (3, 27, 8, 95.68, 95.68, NULL, NULL);
INSERT INTO observations VALUES (3, 28, 0, 97.52, 97.52, NULL, NULL);
INSERT INTO observations VALUES (3, 29, 1, 97.52, 97.52, NULL, NULL);
INSERT INTO observations VALUES (3, 30, 2, 97.37, 97.37, NULL, NULL);
INSERT INTO observations VALUES (3, 31, 3, 93.58, 93.58, NULL, NULL);
INSERT INTO observations VALUES (3, 32, 4, 93.02, 93.02, NULL, NULL);
INSERT INTO observations VALUES (3, 33, 5, 93.86, 93.86, NULL, NULL);
INSERT INTO observations VALUES (3, 34, 6, 92.9, 92.9, NULL, NULL);
INSERT INTO observations VALUES (3, 35, 7, 91.43, 91.43, NULL, NULL);
INSERT INTO observations VALUES (3, 36, 8, 92.68, 92.68, NULL, NULL);
INSERT INTO observations VALUES (3, 37, 0, 91.57, 91.57, NULL, NULL);
INSERT INTO observations VALUES (3, 38, 1, 92.87, 92.87, NULL, NULL);
INSERT INTO observations VALUES (3, 39, 2, 92.65, 92.65, NULL, NULL);
INSERT INTO observations VALUES (3, 40, 3, 95.31, 95.31, NULL, NULL);
INSERT INTO observations VALUES (3, 41, 4, 95.33, 95.33, NULL, NULL);
INSERT INTO observations VALUES (3, 42, 5, 95.17, 95.17, NULL, NULL);
INSERT INTO observations VALUES (3, 43, 6, 98.59, 98.59, NULL, NULL);
INSERT INTO observations VALUES (3, 44, 7, 98, 98, NULL, NULL);
INSERT INTO observations VALUES (3, 45, 8, 98.79, 98.79, NULL, NULL);
INSERT INTO observations VALUES (3, 46, 0, 97.18, 97.18, NULL, NULL);
INSERT INTO observations VALUES (3, 47, 1, 97.42, 97.42, NULL, NULL);
INSERT INTO observations VALUES (3, 48, 2, 97.65, 97.65, NULL, NULL);
INSERT INTO observations VALUES (3, 49, 3, 95.9, 95.9, NULL, NULL);
INSERT INTO observations VALUES (3, 50, 4, 96.35, 96.35, NULL, NULL);
INSERT INTO observations VALUES (3, 51, 5, 97.13, 97.13, NULL, NULL);
INSERT INTO observations VALUES (3, 52, 6, 96.06, 96.06, NULL, NULL);
INSERT INTO observations VALUES (3, 53, 7, 96.33, 96.33, NULL, NULL);
INSERT INTO observations VALUES (3, 54, 8, 96.71, 96.71, NULL, NULL);
INSERT INTO observations VALUES (3, 55, 0, 98.11, 98.11, NULL, NULL);
INSERT INTO observations VALUES (3, 56, 1, 98.38, 98.38, NULL, NULL);
INSERT INTO observations VALUES (3, 57, 2, 98.35, 98.35, NULL, NULL);
INSERT INTO observations VALUES (3, 58, 3, 98.05, 98.05, NULL, NULL);
INSERT INTO observations VALUES (3, 59, 4, 98.25, 98.25, NULL, NULL);
INSERT INTO observations VALUES (3, 60, 5, 98.12, 98.12, NULL, NULL);
INSERT INTO sources VALUES (1, 2, '{"number":2,"filename":"solvents-stage-one.csv","sheet":null,"stage":null,"places":[[1,2,3,4,5,6,7,8,9,10,11,12,13,14,15],[16,17,18,19,20,21,22,23,24,25,26,27,28,29,30],[31,32,33,34,35,36,37,38,39,40,41,42,43,44,45],[46,47,48,49,50,51,52,53,54,55,56,57,58,59,60]]}');
INSERT INTO sources VALUES (1, 3, '{"number":3,"filename":"solvents-stage-two.csv","sheet":null,"stage":null,"places":[[61,62,63,64],[65,66,67,68,69,70,71,72,73,74,75,76,77,78],[79,80,81,82,83,84,85,86,87,88,89,90,91,92,93,94,95,96,97,98,99,100,101,102,103,104,105,106,107,108,109,110,111,112,113,114,115,116],[117]]}');
INSERT INTO sources VALUES (2, 2, '{"number":2,"filename":"solvents-stage-one.csv","sheet":null,"stage":null,"places":[[1,2,3,4,5,6,7,8,9,10,11,12,13,14,15],[16,17,18,19,20,21,22,23,24,25,26,27,28,29,30],[31,32,33,34,35,36,37,38,39,40,41,42,43,44,45],[46,47,48,49,50,51,52,53,54,55,56,57,58,59,60]]}');
INSERT INTO tokens VALUES ('bench', '65785a5e352e9b27d10805b9ba21382f779a5b1b882679ae8c9fb2b6aaa94ad2', 'record', '2026-12-20T23:30:15Z', '2026-12-20T23:30:15Z', NULL);
SELECT pg_catalog.setval('deletions_id_seq', 1, false);
SELECT pg_catalog.setval('experiments_id_seq', 3, true);
ALTER TABLE ONLY alembic_version
    ADD CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY answers
    ADD CONSTRAINT answers_pkey PRIMARY KEY (actor, key);
ALTER TABLE ONLY decisions
    ADD CONSTRAINT decisions_pkey PRIMARY KEY (experiment_id);
ALTER TABLE ONLY deletions
    ADD CONSTRAINT deletions_pkey PRIMARY KEY (id);
ALTER TABLE ONLY entries
    ADD CONSTRAINT entries_pkey PRIMARY KEY (experiment_id, number);
ALTER TABLE ONLY experiments
    ADD CONSTRAINT experiments_name_key UNIQUE (name);
ALTER TABLE ONLY experiments
    ADD CONSTRAINT experiments_pkey PRIMARY KEY (id);
ALTER TABLE ONLY observations
    ADD CONSTRAINT observations_pkey PRIMARY KEY (experiment_id, number);
ALTER TABLE ONLY sources
    ADD CONSTRAINT sources_pkey PRIMARY KEY (experiment_id, number);
ALTER TABLE ONLY tokens
    ADD CONSTRAINT tokens_digest_key UNIQUE (digest);
ALTER TABLE ONLY tokens
    ADD CONSTRAINT tokens_pkey PRIMARY KEY (name);
CREATE INDEX answers_by_age ON answers USING btree (stored_at);
CREATE INDEX observations_by_cell ON observations USING btree (experiment_id, cell, number);
CREATE INDEX observations_by_sample ON observations USING btree (experiment_id, sample) WHERE (sample IS NOT NULL);
ALTER TABLE ONLY decisions
    ADD CONSTRAINT decisions_experiment_id_fkey FOREIGN KEY (experiment_id) REFERENCES experiments(id);
ALTER TABLE ONLY entries
    ADD CONSTRAINT entries_experiment_id_fkey FOREIGN KEY (experiment_id) REFERENCES experiments(id);
ALTER TABLE ONLY sources
    ADD CONSTRAINT sources_experiment_id_fkey FOREIGN KEY (experiment_id) REFERENCES experiments(id);
