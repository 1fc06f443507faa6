"""A small file in each format. The layouts are the producers'; every value is invented."""

import json

from solarops import readers
from tests.readers.reading import old_workbook, workbook, zipped

KNMI = """\
# SOURCE: ROYAL NETHERLANDS METEOROLOGICAL INSTITUTE (KNMI)
# SQ        : sunshine, in 0.1 hour
# STN,YYYYMMDD,   FG,   TN,   TX,   SQ,    Q,   RH,   NG,   UG, EV24

  999,20240201,   35,  -99,   52,   -1,  250,   17,    9,   88,    3
  999,20240202,     ,     ,     ,   41,     ,   -1,    4,     ,
"""
DWD_SOLAR = """\
STATIONS_ID;MESS_DATUM;QN_592;ATMO_STRAHL;FD_STRAHL;FG_STRAHL;SD_STRAHL;eor
         77;20240201;    1;     -999;   200.00;   450.00;    2.5;eor
         77;20240202;    1;     -999;     -999;     -999;   -999;eor
"""
DWD_CLIMATE = """\
STATIONS_ID;MESS_DATUM;QN_3;  FX;  FM;QN_4; SDK;  NM; TMK; UPM; TXK; TNK; TGK;eor
         77;20240201;   10; 9.0; 3.5;   9;2.500; 6.0; 3.0;81.00; 5.5;-1.5;-4.0;eor
"""
DWD_MONTHLY = """\
STATIONS_ID;MESS_DATUM_BEGINN;MESS_DATUM_ENDE;QN_4;MO_TX;MO_FK;MX_TX;MO_SD_S;eor
77;20240201;20240229;3;6.5;2.4;15.0;58.0;eor
"""
DWD_PLACES = """\
Stations_id;Stationshoehe;Geogr.Breite;Geogr.Laenge;von_datum;bis_datum;Stationsname
 77; 100.00; 50.1000; 8.1000;19500101;19891231;Mühlfeld
 77; 100.00; 50.1000; 8.1000;19900101;20100531;Mühlfeld
 77; 120.00; 50.2000; 8.2000;20100601;        ;Mühlfeld
""".encode("latin-1")
DWD_DEVICES = """\
Stations_ID;Stationsname;Geo. Laenge [Grad];Geo. Breite [Grad];Stationshoehe [m];\
Von_Datum;Bis_Datum;Geraetetyp Name;Messverfahren;eor;
77;Mühlfeld;8.1;50.1;100;19800101;19990303;Pyranometer A;Strahlungsmessung;eor;
77;Mühlfeld;8.1;50.1;100;19990304;20100531;Pyranometer B;Strahlungsmessung, elektr.;eor;
77;Mühlfeld;8.2;50.2;120;20100601;20200101;Pyranometer B;Strahlungsmessung, elektr.;eor;
generiert: 02.01.2020 --  Deutscher Wetterdienst  --
""".encode("latin-1")
METEOSWISS = """\
station/location;date;gre000d0;nto000d0;sre000d0;tre200d0;tre200dn;tre200dx;ure200d0
XYZ;20240201;100;-;90;2;-1.5;5.5;81
"""
_IRISH_PLACE = (
    "Station Name: BALLYTEST\nStation Height: 12 M \nLatitude:53.5  ,Longitude: -8.25\n\n"
)
MET_EIREANN_DAILY = f"""{_IRISH_PLACE}maxtp:  -  Maximum Air Temperature (C)\t

date,ind,maxtp,ind,mintp,ind,rain,wdsp,sun,glorad,pe,evap
01-feb-2024,0,9.5,3,-1.5,4,0.0,9.0, ,450,0.4,0.6
"""
MET_EIREANN_MONTHLY = f"""{_IRISH_PLACE}year,month,meant,maxtp,mintp,mnmax,mnmin,sun
2024,2,6.0,15.0,-4.0,9.5,2.5,14.5
"""
ECAD = """\
EUROPEAN CLIMATE ASSESSMENT & DATASET (ECA&D)
This is the blended series of station NOWHERE, TESTVILLE (STAID: 99999).

 SOUID,    DATE,   SS, Q_SS
100001,20240201,   25,    0
100002,20240202,   30,    1
100002,20240203,   35,    9
100002,20240204,-9999,    9
"""
KMA = """\
지점,지점명,일시,평균최고기온(°C),평균최저기온(°C),최고기온(°C),\
평균운량(1/10),합계 일조시간(hr),합계 일사량(MJ/m2)
999,시험,2024-02,5.5,-.4,15,4,203,290
""".encode("cp949")
_POWER = """\
-BEGIN HEADER-
NASA/POWER Source Native Resolution
Location: Latitude  9.5   Longitude 7.25
ALLSKY_SFC_SW_DWN     All Sky Surface Shortwave Downward Irradiance ({})
T2M_MAX               Temperature at 2 Meters Maximum (C)
-END HEADER-
"""
POWER_DAILY = _POWER.format("MJ/m^2/day") + (
    "YEAR,DOY,ALLSKY_SFC_SW_DWN,T2M_MAX\n2024,32,18.0,33.5\n2024,33,-999,-999\n"
)
POWER_MONTHLY = _POWER.format("kW-hr/m^2/day") + (
    "PARAMETER,YEAR,JAN,FEB,MAR,APR,MAY,JUN,JUL,AUG,SEP,OCT,NOV,DEC,ANN\n"
    f"ALLSKY_SFC_SW_DWN,2024,-999,5{',-999' * 10},6\nT2M_MAX,2024{',39' * 13}\n"
)
POWER_JSON = json.dumps(
    {
        "geometry": {"type": "Point", "coordinates": [7.25, 9.5, 480.0]},
        "header": {"fill_value": -999.0},
        "properties": {
            "parameter": {
                "ALLSKY_SFC_SW_DWN": {"202401": -999.0, "202402": 250.0, "202413": 240.0},
                "T2M_MAX": {"202402": 39.0},
            }
        },
        "parameters": {"ALLSKY_SFC_SW_DWN": {"units": "W/m^2"}, "T2M_MAX": {"units": "C"}},
    }
)
OPEN_METEO = """\
latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation
9.525,7.2,480.0,3600,Africa/Lagos,GMT+1

time,shortwave_radiation_sum (MJ/m²),sunshine_duration (s),temperature_2m_max (°C),rain_sum (mm)
2024-02-01,18.25,32400.00,33.5,0.00
2024-02-02,NaN,NaN,NaN,NaN
"""
OPEN_METEO_JSON = json.dumps(
    {
        "latitude": 9.525,
        "longitude": 7.2,
        "utc_offset_seconds": 3600,
        "timezone": "Africa/Lagos",
        "daily_units": {
            "time": "iso8601",
            "shortwave_radiation_sum": "MJ/m²",
            "wind_speed_10m_mean": "km/h",
        },
        "daily": {
            "time": ["2024-02-01", "2024-02-02"],
            "shortwave_radiation_sum": [18.25, None],
            "wind_speed_10m_mean": [9.0, None],
        },
    }
)
CLIMAT = """\
ZCZC 001
CSXX01 XXXX 040000
CLIMAT 02024
09901 111 10100 30020010 400551015 7203100 8000000 9000000
222 06190 401001050 7100=
09902 NIL=
09903 111 4030002x0 7189/// 9000002
09904 111 40310//// 7010/// 9000020=
NNNN
DEKADA 023
09901 10100 30020 7999100=
"""
CLIMAT_FIELDS = """\
year;month;IIiii;G1;sn;Tx;sn;Tn;G1;S1;ps;G1;mp;mT;mTx;mTn;G1;me;mR;mS;G2;sn;Tx;sn;Tn;G2;S1
2024;02;09901;4;0;055;1;015;7;203;100;8;00;00;0;0;9;00;00;00;4;0;100;1;050;7;100
"""
HKO = """\
\ufeff\ufeff總日照 (小時) - 試驗,,,,
Total Bright Sunshine (hours) - Test Hill,,,,
年/Year,月/Month,日/Day,數值/Value,數據完整性/data Completeness
2024,2,1,7.5,C
2024,2,2,3.5,#
2024,2,3,***,#

*** 沒有數據/unavailable
# 數據不完整/data incomplete
"""
TOA5 = """\
"TOA5","Roof","CR1000","1","OS","CPU:x.CR1","1","Daily"
"TIMESTAMP","RECORD","SlrMJ_Max","SlrMJ_Tot","SlrW_Avg","AirTC_Max","AirTC_TMx","RH","WS_ms_Avg"
"TS","RN","MJ/m^2","MJ/m^2","W/m^2","Deg C","Deg C","%","meters/second"
"","","Max","Tot","Avg","Max","TMx","Smp","Avg"
"2024-03-01 00:00:00",0,0.03,18.5,214,31.5,"2024-02-29 15:00:00",90,"NAN"
"""
_CLIMSOFT = "StationID,Station_Name,{}Lat,Lon,Elev,"
CLIMSOFT_DAYS = _CLIMSOFT.format("") + "Year,Month,Day,TMPMAX,PRECIP\nX1,T,-13,32,9,2024,2,5,30,4\n"
CLIMSOFT_MONTHS = _CLIMSOFT.format("") + "YY,MM,SUNSHN,EVAPPN1\nX1,T,-13,32,9,2024,2,203,5.5\n"
CLIMSOFT_DAYS_ACROSS = workbook(
    {
        "Sheet1": [
            [*(_CLIMSOFT.format("Code,") + "Year,Month").split(","), *range(1, 32)],
            ["X1", "T", 84, -13, 32, 9, 2024, 2, None, 7.5],
            ["X1", "T", 5, -13, 32, 9, 2024, 2, 12, 0],
        ]
    }
)
CLIMSOFT_MONTHS_ACROSS = (
    _CLIMSOFT.format("Element_Code,")
    + f"YY,1,2,3,4,5,6,7,8,9,10,11,12\nX1,T,3,-13,32,9,2024,,18.5{',' * 10}\n"
)
_CLIDATA = ["eg_gh_id", "eg_el_abbreviation", "year", "month", "day", "value"]
CLIDATA = workbook(
    {
        code: [[None, title], _CLIDATA, ["1TEST", code, "2024", "02", "05", value]]
        for code, title, value in [
            ("TMAX", "tmax", 35.5),
            ("UR", "humidité", 40),
            ("RR", "pluie", 3),
        ]
    }
)
_LABELS = ["Annee", "Mois", "Day", "Ev Bac", "Tmn", "Tmx", "RHmx:07h", "RHmn:13h", "SR"]
_UNITS = [None, None, None, "mm/day", "oC", "oC", "%", "%", "MJ/m2"]
_DAY = [2024, "Fevrier", 5, "xxx", 15.5, 33.5, 50, 20, 21.5]
ICRISAT = old_workbook(
    {
        "Raw": [[None, "CLIMATIC DATA"], _LABELS, _UNITS, _DAY],
        "Edited": [[None, *_UNITS], ["Station", *_LABELS], ["Testore", *_DAY]],
        "Edits": [["Year", "Month", "Day", "Element", "Change"], [2024, "aout", 1, "SR", "none"]],
    }
)
NIGER = """\
Name,date,year,month_abbr,doy,day_in_month,tmax,tmin,rain,hmax,hmin,sunh,ws,wd
Testa,2023-03-05,2023,Mar,65,5,38,,0,30,10,9.5,3,90
"""
STATIONS = "ID,Name,Latd,Latm,Longitude,Alt,WMO,closed\n007,Testa,6,30,3°15'W,40,65999,2020-05\n"
STUDY = "Month,n,N,H (MJ/m2/day),H0\nJan,6,12,18,36\nFeb,7,12,19,37\nMean,6.5,12,18.5,36.5\n"
LOG = "station,date,instrument,event,note\n007,2024-02-05,Pyranometer,Replaced,new dome\n"

_INMET_HEAD = """\
REGIÃO:;SE
ESTAÇÃO:;VILA TESTE
CODIGO (WMO):;A999
LATITUDE:;-20,5
LONGITUDE:;-45,25
ALTITUDE:;700,5
Data;Hora UTC;RADIACAO GLOBAL (Kj/m²);TEMPERATURA MÁXIMA NA HORA ANT. (AUT) (°C);\
TEMPERATURA MÍNIMA NA HORA ANT. (AUT) (°C);UMIDADE RELATIVA DO AR, HORARIA (%);\
VENTO, VELOCIDADE HORARIA (m/s);
"""
# By the local hour that ends: 9,300 kJ/m² in all. UTC is three hours ahead.
_INMET_LIGHT = dict(enumerate([50, 400, 700, 1000, 1200, 1300, 1300, 1200, 1000, 700, 400, 50], 7))
INMET = _INMET_HEAD + "".join(
    f"2024/02/0{1 + (hour + 3) // 24};{(hour + 3) % 24:02}00 UTC;{_INMET_LIGHT.get(hour, '')};"
    f"{33 - abs(hour - 15)};{18 + abs(hour - 6) // 2};70;2,5;\n"
    for hour in range(1, 25)
)
BDMEP = """\
Nome: VILA TESTE
Codigo Estacao: 89999
Latitude: -15.5
Longitude: -47.5
Altitude: 1100.5
Periodicidade da Medicao: Diaria

Data Medicao;INSOLACAO TOTAL, DIARIO(h);TEMPERATURA MAXIMA, DIARIA(°C);\
TEMPERATURA MINIMA, DIARIA(°C);UMIDADE RELATIVA DO AR, MEDIA DIARIA(%);\
UMIDADE RELATIVA DO AR, MINIMA DIARIA(%);VENTO, VELOCIDADE MEDIA DIARIA(m/s);
2024-02-01;9.3;32.5;16;45;20;1.5;
2024-02-02;null;null;null;null;21;null;
"""
DSSAT = """\
*WEATHER DATA : Test farm

@ INSI      LAT     LONG  ELEV   TAV   AMP REFHT WNDHT
  TEST    9.500   -4.250   100  26.0   3.0 -99.0 -99.0
@DATE  SRAD  TMAX  TMIN  RAIN  DEWP  WIND   PAR  RHUM
24032  17.5  30.5 -99.0   0.0       172.8
24033  18.0   -99  19.0   0.0                    60.0
"""
WMO_CLIMAT = """\
block_number,station_number,year,month,day,hour,max_temperature_last_24h,min_temperature_last_24h,\
days_missing_max_temperature,days_missing_min_temperature,total_sunshine_hours,\
days_missing_total_sunshine,monthly_max_temperature
6,99,2024,2,1,0,303.15,293.15,0,15,135,2,310.15
"""
WMO_DAYCLI = """\
wmo_block_number,wmo_station_number,year,month,day,maximum_temperature,maximum_temperature_flag,\
minimum_temperature,minimum_temperature_flag
6,99,2024,2,1,278.15,0,173.15,3
"""
ICRISAT_INDIA = """\
Station,Date,MaxT,MinT,RH1,RH2,Wind,Rain,SSH,Evap,Radiation,FAO56_ET
ICRISAT,13/02/2024,30,15,80,40,7.2,0,9,5,18,4
"""
SWISS_HOMOGENISED = """\
station_abbr;reference_timestamp;ths200dn;ths200dx;ths200d0
XYZ;01.02.2024 00:00;-1.5;5.5;2
"""
SWISS_STATIONS = """\
station_abbr;station_name;station_wigos_id;station_height_masl;station_coordinates_lv95_east;\
station_coordinates_wgs84_lat;station_coordinates_wgs84_lon
XYZ;Mühlfeld;0-20000-0-06999;500.0;2600000.0;46.5;7.5
""".encode("cp1252")
OBSERVATIONS = {
    "inmet.CSV": INMET.encode("cp1252"),
    "bdmep.csv": BDMEP,
    "TEST2401.WTH": DSSAT,
    "wmo-climat.csv": WMO_CLIMAT,
    "wmo-daycli.csv": WMO_DAYCLI,
    "icrisat.csv": ICRISAT_INDIA,
    "ogd-nbcn.csv": SWISS_HOMOGENISED,
    "etmgeg.txt": KNMI,
    "dwd.zip": zipped({"produkt.txt": DWD_SOLAR, "Metadaten_Geographie_00077.txt": DWD_PLACES}),
    "produkt_klima_tag.txt": DWD_CLIMATE,
    "produkt_klima_monat.txt": DWD_MONTHLY,
    "swiss.csv": METEOSWISS,
    "dly9999.csv": MET_EIREANN_DAILY,
    "irish-months.csv": MET_EIREANN_MONTHLY,
    "ecad.txt": ECAD,
    "kma.csv": KMA,
    "power-days.csv": POWER_DAILY,
    "power-months.csv": POWER_MONTHLY,
    "power.json": POWER_JSON,
    "open-meteo.csv": OPEN_METEO,
    "open-meteo.json": OPEN_METEO_JSON,
    "bulletin.txt": CLIMAT,
    "climat-fields.txt": CLIMAT_FIELDS,
    "daily_TH_SUN_ALL.csv": HKO,
    "logger.dat": TOA5,
    "climsoft-days.csv": CLIMSOFT_DAYS,
    "climsoft-months.csv": CLIMSOFT_MONTHS,
    "climsoft-days.xlsx": CLIMSOFT_DAYS_ACROSS,
    "climsoft-months-across.csv": CLIMSOFT_MONTHS_ACROSS,
    "clidata.xlsx": CLIDATA,
    "icrisat.xls": ICRISAT,
    "niger.csv": NIGER,
    "aligned.txt": "Station  Month    Tmax  Tmin\nA        2024-01  30.5  20.5\nB  2024-02\n",
}
_READERS = {name: (readers.read_observations, sample) for name, sample in OBSERVATIONS.items()} | {
    "stations.csv": (readers.read_stations, STATIONS),
    "dly1.csv": (readers.read_stations, MET_EIREANN_DAILY),
    "places.txt": (readers.read_stations, DWD_PLACES),
    "study.csv": (readers.read_study_table, STUDY),
    "log.csv": (readers.read_instrument_log, LOG),
    "devices.txt": (readers.read_instrument_log, DWD_DEVICES),
}
ALL = {
    name: (reader, sample.encode() if isinstance(sample, str) else sample)
    for name, (reader, sample) in _READERS.items()
}
